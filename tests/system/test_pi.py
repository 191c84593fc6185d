"""The Broadcom half of kernel8.img, on QEMU's Pi 3; and pins and restarts on the other machines."""

import pytest

from harness import ROOT, make
from harness.devicetrees import compile_tree, real_tree

# More than either UART's FIFO holds, so that it takes many interrupts.
SCRIPT = "# " + "x" * 100 + "\nalloc 513\ntop 5\nled\n"


def test_pl011_is_the_console_if_the_tree_says_so(cairn, tmp_path):
    source = (ROOT / "boards/rpi4/raspi3b.dts").read_text()
    tree = compile_tree(source + '/ { chosen { stdout-path = "serial1:115200n8"; }; };', tmp_path)
    assert "--serial 0" in cairn.launch_command("raspi3b", DTB=tree)[-1]
    status, output = cairn.run("raspi3b", input=SCRIPT, DTB=tree)
    assert status == 0 and "01 01 11" in output and "0  ACT\n" in output, output


@pytest.mark.parametrize("name, model, led", [
    ("bcm2710-rpi-3-b.dtb", "Raspberry Pi 3 Model B,", "has no LED"),
    ("rpi-3-b-plus-live.dtb", "Raspberry Pi 3 Model B Plus", "0  led0\n")], ids=["3b", "3b-plus"])
def test_real_pi_3_tree(cairn, name, model, led):
    status, output = cairn.run("raspi3b", input=SCRIPT, DTB=real_tree(name))
    assert status == 0 and model in output and "01 01 11" in output and led in output, output


@pytest.mark.parametrize("machine, expected", [
    ("raspi3b", "output 0\npull 0\nlevel 0 1 0 1\nlevel 0 0 0 0\nwrong -1 -1 -1 -1 -1\n"),
    ("virt32", "output -11\npull -11\n" + "level -11 -11 -11 -11\n" * 2
     + "wrong -11 -11 -11 -1 -1\n")], ids=["raspi3b", "virt32"])
def test_pins_and_the_exit_status(cairn, machine, expected):
    status, output = cairn.run(machine, "pins")
    assert status == 42 and expected in output, output


def test_boots_with_the_other_cores_in_the_spin_table(cairn):
    status, output = cairn.run("raspi3b", input=SCRIPT,
                               QEMU_FLAGS="-global bcm2837.enabled-cpus=4")
    assert status == 0 and output.count("Cairn 0.") == 1 and "01 01 11" in output, output


def test_led_command(cairn):
    output = cairn.run("raspi3b", input="led act on\nled 0 off\nled on\nled 1 on\nled act\n").output
    assert output.count("error:") == output.count("usage: led") == 1, output
    assert "there is no LED '1'" in output


def test_reboot_restarts_or_says_that_it_cannot(cairn, every_board):
    shell = cairn.spawn(every_board)
    shell.wait_for_prompt()
    answer = shell.ask("reboot")
    assert ("cannot restart" if every_board == "hifive1" else "Cairn 0.") in answer
    assert shell.ask("uptime").startswith("up ")


@pytest.mark.parametrize("variables, cause", [
    ({"BOARD": "rpi4", "MACHINE": "raspi4b"}, "choose from virt raspi3b"),
    ({"MACHINE": "raspi3b"}, "not valid for BOARD=virt"),
    ({"BOARD": "rpi4", "MACHINE": "raspi3b", "RAM": "2G"}, "has 1G"),
    ({"DTB": "tree.dtb"}, "only MACHINE=raspi3b")])
def test_impossible_machine(tmp_path, variables, cause):
    status, output = make("qemu", O=tmp_path, **variables)
    assert status != 0 and cause in output, output
