# The demo moves the daemons' clock.

.PHONY: demo-packages

demo: demo-packages

demo-packages:
	scripts/install-packages demo
