# `make test-vm`, under QEMU: small guests with other kernels and processors, and then the package
# in a whole Debian 12. VM_TESTS goes to pytest, as in `make test-vm-debian VM_TESTS='-k bond'`.

.PHONY: test-vm test-vm-kernels test-vm-debian vm-packages
test-vm: test-vm-kernels test-vm-debian

test-vm-kernels: deb vm-packages $(BUILD)/tools/flood
	$(IN_TESTS) -m pytest -v tests/vm/kernels/check_kernels.py $(VM_TESTS)

test-vm-debian: deb vm-packages
	@tests/vm/boot $(BUILD)/vm $(BUILD)/deb/anyrtt_$(VERSION)_*.deb $(VM_TESTS)

vm-packages:
	scripts/install-packages vm
