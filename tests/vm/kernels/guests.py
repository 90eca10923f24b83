"""Small guests for QEMU, made from the Debian archive that apt uses here. Each is a kernel and one
initramfs. Nothing is installed in them, so those of another architecture need no emulator until
they boot."""

import functools
import json
import os
import re
import shutil
from pathlib import Path

from support import BUILD, ROOT, run

CACHE = BUILD / "vm" / "kernels"
USERLAND = "bookworm"
MODULES = ("veth", "sch_netem", "sch_ingress", "cls_bpf")
QEMU = {"amd64": ["qemu-system-x86_64"],
        "arm64": ["qemu-system-aarch64", "-machine", "virt", "-cpu", "cortex-a72"]}
CONSOLE = {"amd64": "ttyS0", "arm64": "ttyAMA0"}


@functools.cache
def apt_options(suite, architecture):
    """Those that make apt see that suite alone, and nothing as installed."""
    folder = CACHE / f"apt-{suite}-{architecture}"
    (folder / "lists" / "partial").mkdir(parents=True, exist_ok=True)
    archives = run("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian").stdout
    assert archives, "apt knows no source of Debian; add one, and run 'apt-get update'"
    (folder / "sources.list").write_text(f"deb {archives.split()[0]} {suite} main\n")
    settings = {"Dir::Etc::sourcelist": folder / "sources.list", "Dir::Etc::sourceparts": "-",
                "Dir::State::lists": folder / "lists", "Dir::State::status": "/dev/null",
                "Dir::Cache": folder, "APT::Architecture": architecture,
                "APT::Architectures": architecture, "APT::Sandbox::User": "root"}
    options = [f"-o{name}={value}" for name, value in settings.items()]
    run("apt-get", *options, "update")
    return options


def unpacked(name, suite, architecture, choose):
    """A kept folder with the files of the packages that `choose` finds with apt's options."""
    folder = CACHE / name
    if folder.is_dir():
        return folder
    work = CACHE / f"{name}.new"
    shutil.rmtree(work, ignore_errors=True)
    options = apt_options(suite, architecture)
    (work / "root").mkdir(parents=True)
    run("apt-get", *options, "download", *choose(options), cwd=work, timeout=1800)
    for package in work.glob("*.deb"):
        run("dpkg-deb", "--extract", package, work / "root")
    (work / "root").rename(folder)
    shutil.rmtree(work)
    return folder


def with_dependencies(packages):
    def choose(options):
        plan = run("apt-get", *options, "install", "--simulate", "--no-install-recommends",
                   *packages).stdout
        return re.findall(r"^Inst (\S+)", plan, re.MULTILINE)
    return choose


def kernel(suite, architecture, flavour):
    def choose(options):
        everything = with_dependencies([f"linux-image-{flavour}"])(options)
        return [name for name in everything if re.match(r"linux-\w+-\d", name)]
    return unpacked(f"linux-{suite}-{flavour}", suite, architecture, choose)


def arm64_sysroot():
    wanted = re.findall(r"\S+-dev\b", (ROOT / "scripts" / "packages" / "build").read_text())
    root = unpacked("sysroot-arm64", USERLAND, "arm64", with_dependencies(wanted))
    for link in (root / "usr" / "lib").rglob("*.so"):
        if link.is_symlink() and not (target := link.readlink()).is_relative_to(root) and \
                target.is_absolute():
            link.unlink()
            link.symlink_to(root / target.relative_to("/"))
    return root


def build_for_arm64():
    root, build = arm64_sysroot(), CACHE / "build-arm64"
    programs = [build / "anyrtt", build / "anyrttd", build / "tools" / "flood"]
    run("make", "-C", ROOT, f"-j{os.cpu_count()}", f"BUILD={build}", "CC=aarch64-linux-gnu-gcc",
        "AR=aarch64-linux-gnu-ar", f"CFLAGS=-O2 --sysroot={root}",
        f"CLANG=clang -idirafter {root}/usr/include/aarch64-linux-gnu", *programs, timeout=1800,
        env={"PATH": os.environ["PATH"], "PKG_CONFIG_SYSROOT_DIR": str(root),
             "PKG_CONFIG_LIBDIR": f"{root}/usr/lib/aarch64-linux-gnu/pkgconfig:"
                                  f"{root}/usr/share/pkgconfig"})
    return programs


def add_programs(root, architecture, package):
    """Debian's tools do not build the package for another architecture without installing that
    one's libraries on the host. So there the programs are built alone."""
    if architecture == "amd64":
        run("dpkg-deb", "--extract", package, root)
    for program in build_for_arm64() if architecture == "arm64" else [BUILD / "tools" / "flood"]:
        shutil.copy(program, root / "usr" / "bin")


def make_initramfs(folder, architecture, linux, package, settings):
    needed = re.findall(r"\b(?:lib|zlib)[\w.+-]+", run("dpkg-deb", "-f", package, "Depends").stdout)
    tools = ["busybox-static", "dash", "kmod", "iproute2", "knot", "knot-dnsutils"]
    userland = unpacked(f"userland-{architecture}", USERLAND, architecture,
                        with_dependencies([*tools, *needed]))
    root = folder / "root"
    shutil.copytree(userland, root, symlinks=True,
                    ignore=shutil.ignore_patterns("doc", "locale", "man", "gconv", "perl*"))
    add_programs(root, architecture, package)
    (root / "modules").mkdir()
    for module in MODULES:
        shutil.copy(next(linux.rglob(f"{module}.ko*")), root / "modules")
    shutil.copy(Path(__file__).parent / "init", root)
    (root / "settings").write_text("".join(f"{name}={value}\n" for name, value in settings.items()))
    run("sh", "-c", "find . | cpio --quiet -o -H newc >../initramfs", cwd=root)
    return folder / "initramfs"


def boot(folder, suite, architecture, flavour, package, settings):
    """Returns what `init` has found, by name."""
    linux = kernel(suite, architecture, flavour)
    console = run(*QEMU[architecture], "-accel", "tcg", "-smp", 2, "-m", "1G", "-nodefaults",
                  "-nic", "none", "-display", "none", "-no-reboot", "-serial", "stdio",
                  "-kernel", next(linux.rglob("vmlinuz-*")),
                  "-initrd", make_initramfs(folder, architecture, linux, package, settings),
                  "-append", f"console={CONSOLE[architecture]} loglevel=1 panic=-1 mitigations=off "
                  "no_timer_check cryptomgr.notests", input="", timeout=1800).stdout
    print(console)
    return {name: json.loads(text) if text.startswith("[") else text.strip()
            for name, text in re.findall(r"RESULT (\S+) (.*)", console)}
