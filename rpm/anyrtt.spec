# Built by `make rpm`, which defines anyrtt_version. No RHEL has built or run it.

%{!?_unitdir: %global _unitdir /usr/lib/systemd/system}
%{!?_sysusersdir: %global _sysusersdir /usr/lib/sysusers.d}
%global timers anyrtt-asn-update.timer anyrtt-check.timer anyrtt-db-judge.timer anyrtt-db-maintain.timer
%global units anyrttd.service %{timers}

Name: anyrtt
Version: %{anyrtt_version}
Release: 1%{?dist}
Summary: Passive round-trip times for anycast DNS services
License: MIT
Source0: anyrtt-%{version}.tar.gz

BuildRequires: bpftool clang gcc kernel-headers make systemd-rpm-macros
BuildRequires: bzip2-devel elfutils-libelf-devel
BuildRequires: pkgconfig(libbpf) >= 1.1
BuildRequires: pkgconfig(libmnl) >= 1.0.4
BuildRequires: pkgconfig(libpq) >= 13
BuildRequires: pkgconfig(libmaxminddb) >= 1.5.2
BuildRequires: pkgconfig(jansson) >= 2.14
BuildRequires: pkgconfig(libsodium) >= 1.0.18
BuildRequires: pkgconfig(libcap) >= 2.48
BuildRequires: pkgconfig(libsystemd) >= 250
BuildRequires: pkgconfig(zlib) >= 1.2.11
BuildRequires: pkgconfig(liblzma) >= 5.2.5
BuildRequires: pkgconfig(libzstd) >= 1.5.0
BuildRequires: pkgconfig(liblz4) >= 1.9.3
BuildRequires: pkgconfig(libarchive) >= 3.5.2
BuildRequires: pkgconfig(libpcap) >= 1.10.0
BuildRequires: pkgconfig(libcurl) >= 7.76.0
BuildRequires: pkgconfig(ldns) >= 1.7.1
Requires: util-linux
Requires(post): systemd
Requires(preun): systemd
Requires(postun): systemd
Recommends: ca-certificates

%description
anyrtt runs on the authoritative servers of an anycast DNS service. BPF
programs time the TCP handshakes that resolvers make, and a daemon sends the
median and spread for each site, AS and prefix to PostgreSQL.

This package has the daemon anyrttd, the tool anyrtt and their systemd units.
Installing it starts nothing.

%prep
%setup -q

%build
%make_build

%install
%make_install PREFIX=%{_prefix} SBINDIR=%{_sbindir} UNITDIR=%{_unitdir} SYSUSERSDIR=%{_sysusersdir}
rm %{buildroot}%{_datadir}/anyrtt/LICENSE

%post
systemd-sysusers %{_sysusersdir}/anyrtt.conf
systemctl daemon-reload >/dev/null 2>&1 || :

%preun
if [ "$1" -eq 0 ]; then
	systemctl disable --now %{units} >/dev/null 2>&1 || :
fi

%postun
if [ "$1" -ge 1 ]; then
	systemctl try-restart %{units} >/dev/null 2>&1 || :
fi

%files
%license LICENSE
%{_bindir}/anyrtt
%{_sbindir}/anyrttd
%dir %{_sysconfdir}/anyrtt
%config(noreplace) %{_sysconfdir}/anyrtt/*
%{_unitdir}/anyrtt*
%{_sysusersdir}/anyrtt.conf
%{_mandir}/man?/anyrtt*
%{_datadir}/anyrtt
%{_datadir}/bash-completion/completions/anyrtt*
