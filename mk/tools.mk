# The console's tests need Chromium, and those of the alert rules promtool.
.PHONY: test-tools

as_root := $(if $(filter 0,$(shell id -u)),,sudo)
apt_get := $(as_root) env DEBIAN_FRONTEND=noninteractive apt-get -qq -y --no-install-recommends

# Installs what is missing, from Debian's packages. promtool is taken out of
# that of Prometheus, as installing it would start a server.
test-tools:
	command -v chromium && command -v promtool || $(apt_get) update
	command -v chromium || $(apt_get) install chromium fonts-liberation
	command -v promtool || $(apt_get) install promtool || { dir=$$(mktemp -d) && cd $$dir && apt-get -qq download prometheus && \
		dpkg -x prometheus_*.deb . && $(as_root) install usr/bin/promtool /usr/local/bin && rm -r $$dir; }
