# `make test-vm`: the package on Debian 12's own kernel, under QEMU. VM_TESTS goes to pytest in
# the guest, as in VM_TESTS='-k bond'.

.PHONY: test-vm
test-vm: deb
	scripts/install-packages vm
	@tests/vm/boot $(BUILD)/vm $(BUILD)/deb/anyrtt_$(VERSION)_*.deb $(VM_TESTS)
