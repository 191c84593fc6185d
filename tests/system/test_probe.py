"""`make probe`: on real boards' devicetrees, on awkward ones of our own, and on bad files."""

import pytest

from harness import ROOT, make, run
from harness.devicetrees import amended_tree, compile_tree, real_tree

PI_4 = "bcm2711-rpi-4-b.dtb"
PI_3_CONTROLLERS = ["for peripherals at 0x3f00b200, for cores at 0x40000000",
                    "brcm,bcm2836-armctrl-ic", "brcm,bcm2836-l1-intc", "arm,armv7-timer"]


def pi(core, address_cells):
    return [f"root cells {address_cells} for an address, 1 for a size", "reserved 0x0 + 0x1000 ",
            "rate in CNTFRQ_EL0", "usable CPUs 4",
            *(f"CPU {n}: arm,cortex-{core}, spin-table release address {0xd8 + 8 * n:#x}"
              for n in range(4))]


def harts(core):
    return ["root cells 2 for an address, 2 for a size", "usable CPUs 4", "CLINT 0x2000000",
            "reserved none", *(f"CPU {n}: {core} riscv, riscv,sv39, PLIC S-mode context {2 * n}"
                               for n in range(1, 5))]


REAL_TREES = {
    PI_4: [
        *pi("a72", 2), "/memory@0 says 0x0 + 0x0", "stdout-path serial0:115200n8",
        "console mini UART at 0xfe215040, interrupt <0 93 4> = IRQ 125",
        "serial1 PL011 at 0xfe201000, interrupt <0 121 4> = IRQ 153",
        "distributor at 0xff841000, CPU interface at 0xff842000", "arm,gic-400", "arm,armv8-timer",
        "physical: <1 14 3848> = IRQ 30", "virtual: <1 11 3848> = IRQ 27",
        "GPIO 0xfe200000, 58 pins", "LED ACT on pin 42, active high watchdog 0xfe100000"],
    "bcm2710-rpi-3-b.dtb": [
        *pi("a53", 1), *PI_3_CONTROLLERS, "/memory@0 says 0x0 + 0x0",
        "console mini UART at 0x3f215040, interrupt <1 29> = IRQ 93",
        "serial1 PL011 at 0x3f201000, interrupt <2 25> = IRQ 121",
        "physical: <1 4> = IRQ 1 virtual: <3 4> = IRQ 3", "54 pins watchdog 0x3f100000"],
    "rpi-3-b-plus-live.dtb": [
        *pi("a53", 1), *PI_3_CONTROLLERS, "RAM 0x0 + 0x3b400000", "stdout-path absent",
        "console PL011 at 0x3f201000, interrupt <2 25> = IRQ 121",
        "serial1 mini UART at 0x3f215040, interrupt <0> = IRQ 93, disabled",
        "physical: <1> = IRQ 1 virtual: <3> = IRQ 3", "LED led0 on pin 29"],
    "jh7110-starfive-visionfive-2-v1.3b.dtb": [
        *harts("sifive,u74-mc"), "RAM 0x40000000 + 0x100000000", "linux,cma has no address",
        "console DesignWare at 0x10000000, interrupt <32> = IRQ 32, reg-shift 2, reg-io-width 4 /",
        "PLIC at 0xc000000, 136 sources", "timer 4000000 Hz", "left out 0: a disabled CPU",
        "no driver snps,designware-i2c at 0x10030000"],
    "hifive-unmatched-a00.dtb": [
        *harts("sifive,bullet0"), "RAM 0x80000000 + 0x400000000",
        "console SiFive at 0x10010000, interrupt <39> = IRQ 39 /", "PLIC at 0xc000000, 69 sources",
        "timer 1000000 Hz", "left out 0: a monitor hart"],
}

# As on ARM's own boards: the UART is two buses down, and its interrupt goes through a map.
AWKWARD = """/dts-v1/; / {
  #address-cells = <2>; #size-cells = <2>; interrupt-parent = <&gic>;
  memory { device_type = "memory"; reg = <8 0 1 0>; };
  cpus { #address-cells = <2>; #size-cells = <0>;
    cpu@100 { device_type = "cpu"; compatible = "our,core"; reg = <0 0x100>;
              enable-method = "psci"; }; };
  psci { compatible = "arm,psci-0.2"; method = "smc"; };
  timer { compatible = "arm,armv8-timer"; clock-frequency = <24000000>;
          interrupts = <1 13 8>, <1 14 8>, <1 11 8>; };
  crystal: crystal { compatible = "fixed-clock"; #clock-cells = <0>; clock-frequency = <7372800>; };
  gic: gic { compatible = "arm,cortex-a15-gic"; reg = <0 0x1000 0 0x1000>, <0 0x2000 0 0x1000>;
             interrupt-controller; #interrupt-cells = <3>; #address-cells = <1>; };
  outer: outer { #address-cells = <2>; #size-cells = <1>; ranges = <3 0 0 0x1c000000 0x100000>;
    #interrupt-cells = <1>; interrupt-map-mask = <0 0 63>;
    interrupt-map = <0 0 4 &gic 0 0 40 4>, <0 0 5 &gic 0 0 50 4>;
    inner { #address-cells = <1>; #size-cells = <1>; ranges = <0 3 0x10000 0x10000>;
      sound { compatible = "our,sound"; reg = <0 0x100>; };
      uart: uart { compatible = "arm,pl011"; reg = <0x9000 0x100>; interrupts = <5>;
                   clocks = <&crystal>; }; }; }; };
"""


@pytest.fixture
def probe(cairn):
    """Gives the status, and the report with single spaces between its words."""
    program = cairn.host_program("probe", "plain")

    def report(path):
        status, output = run([program, path])
        return status, " ".join(output.split())
    return report


def expect(result, phrases, status=0):
    assert [phrase for phrase in phrases if phrase not in result[1]] == [], result[1]
    assert result[0] == status
    assert ("MISSING" in result[1]) == any("MISSING" in phrase for phrase in phrases), result[1]


@pytest.mark.parametrize("name", REAL_TREES)
def test_real_tree(probe, name):
    expect(probe(real_tree(name)), REAL_TREES[name])


def test_real_pi_4_with_8_gb_filled_in(probe, tmp_path):
    reg = "<0 0 0x3b400000>, <0 0x40000000 0xbc000000>, <1 0 0x80000000>, <1 0x80000000 0x80000000>"
    tree = amended_tree(real_tree(PI_4), "&{/memory@0} { reg = %s; };" % reg, tmp_path)
    expect(probe(tree), ["RAM 0x0 + 0x3b400000 (948 MiB) RAM 0x40000000 + 0xbc000000 (3008 MiB) "
                         "RAM 0x100000000 + 0x100000000 (4096 MiB) reserved"])


@pytest.mark.parametrize("changes, phrases", [
    ("", ["RAM 0x800000000 + 0x100000000", "stdout-path absent", "timer 24000000 Hz", "PSCI by smc",
          "console PL011 at 0x1c019000, interrupt <5> = IRQ 82 (GIC ID), clock 7372800 Hz",
          "CPU 0x100: our,core, started by PSCI", "no driver our,sound at 0x1c010000"]),
    ("&uart { interrupts-extended = <&gic 0 1 4>; };", ["<0 1 4> = IRQ 33"]),
    ("&uart { interrupts = <6>; };", ["MISSING a way for the console's interrupt"]),
    ("&outer { interrupt-map = <0 0 5 &outer 0 0 5>; };", ["MISSING a way for the console's"]),
    ('&gic { compatible = "arm,gic-v3"; };',
     ["no driver arm,gic-v3 at 0x1000", "MISSING a driver for the interrupt controller"]),
    ('/ { aliases { serial0 = &uart; }; }; &uart { compatible = "our,uart"; };',
     ["no driver our,uart at 0x1c019000", "MISSING a driver for the console"]),
], ids=["plain", "direct", "unmapped", "circle", "gicv3", "unknown-uart"])
def test_awkward_tree(probe, tmp_path, changes, phrases):
    expect(probe(compile_tree(AWKWARD + changes, tmp_path)), phrases)


def test_bad_files(probe, tmp_path):
    tree = compile_tree(AWKWARD + "&gic { reg = <0 0x1000 0 0x1000>; };", tmp_path)
    expect(probe(tree), ["console PL011", "MISSING", "tree.dtb: the GIC's reg lacks"], 1)
    for content, cause in [(tree.read_bytes()[:200], "cut short"), (b"", "is empty"),
                           (b"\xff" * 99, "not a devicetree"), (AWKWARD.encode(), "compile it")]:
        tree.write_bytes(content)
        expect(probe(tree), [cause], 1)
    expect(probe(compile_tree("/dts-v1/; / { };", tmp_path)), ["no usable CPU"], 1)
    expect(probe(tmp_path / "absent"), ["absent: No such file"], 1)
    expect(probe(tmp_path), ["Is a directory"], 1)


def test_make_probe_needs_no_cross_compiler(cairn, tmp_path):
    tree = compile_tree((ROOT / "boards/rpi4/raspi3b.dts").read_text(), tmp_path)
    cairn.host_program("probe", "plain")
    status, output = make("-s", "probe", DTB=tree, O=cairn.folder({}), CROSS_COMPILE="absent-")
    assert status == 0 and "mini UART at 0x3f215040" in output, output
    status, output = make("probe", O=tmp_path)
    assert status != 0 and "DTB=file" in output, output
