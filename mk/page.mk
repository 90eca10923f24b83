# The style sheet of the pages is compiled into the program.

$(foreach kind,obj sanitized fuzzed,$(BUILD)/$(kind)/user/cli/page/html.o) \
	$(BUILD)/tidy/user/cli/page/html.c.ok: $(BUILD)/generated/page_style.h

# Its lines, as C strings.
$(BUILD)/generated/page_style.h: user/cli/page/style.css
	@mkdir -p $(@D)
	@sed -e 's/[\\"]/\\&/g' -e 's/.*/"&",/' $< >$@

.PHONY: browser-packages
test test-slow test-citus: browser-packages

browser-packages:
	scripts/install-packages browser
