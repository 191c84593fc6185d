/* machine_discover() on trees of our own, which dtc compiles, and on those that QEMU makes. */
#define _POSIX_C_SOURCE 200809L
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <libfdt.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "kernel/machine/machine.h"

#define CELLS(address, size) "#address-cells = <" #address ">; #size-cells = <" #size ">;"

/* The tests amend this board by the labels of its nodes. */
static const char board[] = "/ { model = \"Test board\"; interrupt-parent = <&plic>;" CELLS(
    2, 2) "  chosen: chosen { stdout-path = \"debug:115200n8\"; };"
          "  aliases: aliases { debug = &uart1; };"
          "  ram: memory@0 { device_type = \"memory\"; reg = <0 0x40000000 0 0x1000000>; };"
          "  reserved: reserved-memory { ranges;" CELLS(
              1, 1) "};"
                    "  cpus: cpus { timebase-frequency = <4000000>;" CELLS(
                        1, 0) "    cpu-map { };"
                              "    cpu0: cpu@0 { device_type = \"cpu\"; reg = <0>; riscv,isa = "
                              "\"rv64imac_sstcx\";"
                              "      irq0: intc { interrupt-controller; }; };"
                              "    cpu5: cpu@5 { device_type = \"cpu\"; reg = <5>; riscv,isa = "
                              "\"rv64gc_sstc_zba\";"
                              "      mmu-type = \"riscv,sv39\"; cache { }; irq5: intc { "
                              "interrupt-controller; }; }; };"
                              "  soc: soc { ranges = <0 0 0x1000 0x100>, <0x7e000000 1 0 "
                              "0x1000000>;" CELLS(
                                  1, 1) "    bus: bus { ranges = <0 0x7e200000 "
                                        "0x1000>;" CELLS(
                                            1, 1) "      uart0: serial@0 { compatible = "
                                                  "\"ns16550\"; reg = <0 8>; interrupts = "
                                                  "<3>; };"
                                                  "      uart1: serial@100 { compatible = "
                                                  "\"our,uart\", \"ns16550a\"; reg = <0x100 "
                                                  "32>;"
                                                  "        interrupts = <4>; reg-shift = "
                                                  "<2>; reg-io-width = <4>; }; };"
                                                  "    plic: plic { compatible = "
                                                  "\"riscv,plic0\"; reg = <0x7e400000 "
                                                  "0x4000>; riscv,ndev = <9>;"
                                                  "      interrupts-extended = <&irq0 11>, "
                                                  "<&irq5 0xffffffff>, <&irq5 9>; }; }; };";

static const uint64_t uart0 = 0x100200000, uart1 = 0x100200100;

static struct machine machine;
static uint64_t blob[1 << 17];

/* Runs a command that ends with the name of the file that it is to write. */
static void load_output_of(const char *command, const char *input)
{
    char path[] = "/tmp/cairn-tree-XXXXXX", line[512];
    FILE *file = fdopen(mkstemp(path), "rb");

    snprintf(line, sizeof(line), "timeout 60 %s%s", command, path);
    FILE *pipe = popen(line, "w");
    fputs(input, pipe);
    int status = pclose(pipe);
    fclose(file);
    file = fopen(path, "rb");
    size_t size = file ? fread(blob, 1, sizeof(blob), file) : 0;
    if (file)
        fclose(file);
    unlink(path);
    if (status != 0 || size == 0)
        fail_msg("failed: %s", line);
}

static const char *discover_with(const char *header, const char *changes, uint64_t boot_cpu)
{
    char source[8192];

    snprintf(source, sizeof(source), "/dts-v1/; %s %s %s", header, board, changes);
    load_output_of(
        "dtc -q -Wno-interrupts_extended_property -Wno-interrupts_property -I dts -O dtb -o ",
        source);
    return machine_discover(&machine, blob, sizeof(blob), boot_cpu);
}

static void discover(const char *changes)
{
    const char *error = discover_with("", changes, 5);

    assert_string_equal(error ? error : "", "");
}

static void expect_error(const char *changes, const char *words)
{
    const char *error = discover_with("", changes, 5);

    if (!error || !strstr(error, words))
        fail_msg("got \"%s\", not \"%s\"", error ? error : "no error", words);
}

static void expect_range(struct range range, uint64_t base, uint64_t size)
{
    assert_int_equal(range.base, base);
    assert_int_equal(range.size, size);
}

static void expect_console(const char *changes, uint64_t base, unsigned irq)
{
    discover(changes);
    assert_int_equal(machine.console.base, base);
    assert_int_equal(machine.console.irq, irq);
}

/* A `reg` of separate ranges, for a bus of one address cell or two. */
static const char *many_ranges(const char *format, const char *high, int count)
{
    static char changes[2048];
    char cells[1500] = "";

    for (int i = 0; i < count; i++)
        sprintf(cells + strlen(cells), " %s %d %s 1", high, 2 * i, high);
    snprintf(changes, sizeof(changes), format, cells);
    return changes;
}

static void the_plain_board(void **state)
{
    (void)state;
    expect_console("", uart1, 4);
    assert_string_equal(machine.model, "Test board");
    assert_int_equal(machine.devicetree_size, fdt_totalsize(blob));
    assert_int_equal(machine.console.kind, UART_NS16550);
    assert_true(machine.console.reg_shift == 2 && machine.console.reg_io_width == 4);
    expect_range(machine.irq_controller.registers, 0x100400000, 0x4000);
    assert_int_equal(machine.irq_controller.sources, 9);
    assert_int_equal(machine.timer_hz, 4000000);
    assert_true(machine.clint == 0 && machine.test_device == 0 && machine.reserved_count == 0);

    const struct machine_cpu *cpu = machine.cpus;
    assert_true(machine.cpu_count == 1 && cpu[0].id == 5);
    assert_null(discover_with("", "", 0));
    assert_int_equal(machine.cpu_count, 2);
    assert_true(cpu[0].id == 0 && !cpu[0].has_mmu && !cpu[0].has_sstc);
    assert_true(cpu[0].plic_context_m == 0 && cpu[0].plic_context_s == -1);
    assert_true(cpu[1].id == 5 && cpu[1].has_mmu && cpu[1].has_sstc);
    assert_true(cpu[1].plic_context_m == -1 && cpu[1].plic_context_s == 2);
}

static void ram_is_sorted_and_joined(void **state)
{
    (void)state;
    discover("/ { more { device_type = \"memory\";"
             "    reg = <2 0 1 0>, <0 0 0 0x1000>, <0 0x40800000 0 0x1000000>, <7 0 0 0>; };"
             "  off { device_type = \"memory\"; reg = <9 0 1 0>; status = \"disabled\"; }; };");
    assert_int_equal(machine.ram_count, 3);
    expect_range(machine.ram[0], 0, 0x1000);
    expect_range(machine.ram[1], 0x40000000, 0x1800000);
    expect_range(machine.ram[2], 0x200000000, 0x100000000);

    discover("&ram { reg = <0 0 0 1>, <0 4 0 1>, <0 8 0 1>, <0 20 0 1>, <0 1 0 7>; };");
    assert_int_equal(machine.ram_count, 2);
    expect_range(machine.ram[0], 0, 9);
    expect_range(machine.ram[1], 20, 1);
}

static void every_reservation_is_kept(void **state)
{
    (void)state;
    assert_null(discover_with("/memreserve/ 0 0x1000;",
                              "&reserved { /delete-property/ ranges; pool { size = <0x1000>; };"
                              "  a { reg = <0x8000 0x100>, <0x9000 0x200>; };"
                              "  b { reg = <0x4000 0x10>; status = \"disabled\"; }; };",
                              5));
    assert_int_equal(machine.reserved_count, 4);
    expect_range(machine.reserved[0], 0, 0x1000);
    expect_range(machine.reserved[1], 0x4000, 0x10);
    expect_range(machine.reserved[3], 0x9000, 0x200);

    discover("&reserved { ranges = <0 3 0 0x1000>; a { reg = <0x10 0x20>; }; };");
    expect_range(machine.reserved[0], 0x300000010, 0x20);
    discover(many_ranges("&reserved { a { reg = <%s>; }; };", "", MACHINE_MAX_RESERVED));
    assert_int_equal(machine.reserved_count, MACHINE_MAX_RESERVED);
}

static void bad_memory_is_an_error_that_leaves_the_console(void **state)
{
    (void)state;
    expect_error(many_ranges("&reserved { a { reg = <%s>; }; };", "", MACHINE_MAX_RESERVED + 1),
                 "more reserved");
    expect_error(many_ranges("&ram { reg = <%s>; };", "0", MACHINE_MAX_RAM + 1), "more RAM");
    expect_error("&reserved { a { reg = <1 2 3>; }; };", "/reserved-memory");
    expect_error("&reserved { ranges = <0 0 0 1>; a { reg = <8 1>; }; };", "/reserved-memory");
    expect_error("&reserved {" CELLS(0, 0) "a { reg = <1>; }; };", "/reserved-memory");
    expect_error("&ram { reg = <0 1 2>; };", "malformed reg");
    expect_error("&ram { reg = <0xffffffff 0 2 0>; };", "past the last address");
    expect_error("&ram { reg = <0 0 0 0>; };", "any RAM");
    assert_int_equal(machine.console.base, uart1);
}

static void the_console_is_the_named_one_or_the_next_best(void **state)
{
    (void)state;
    expect_console("&chosen { stdout-path = \"/soc/bus/serial@0:9600\"; };", uart0, 3);
    assert_true(machine.console.reg_shift == 0 && machine.console.reg_io_width == 1);
    expect_console("&chosen { /delete-property/ stdout-path; linux,stdout-path = &uart1; };", uart1,
                   4);
    expect_console("/delete-node/ &chosen; &aliases { serial0 = &uart1; };", uart1, 4);
    expect_console("&chosen { stdout-path = \"/nowhere\"; };", uart0, 3);
    expect_console("&uart1 { status = \"disabled\"; };", uart0, 3);
    expect_console("/delete-node/ &chosen; &bus { status = \"disabled\"; };", 0, 0);
    expect_console("&uart1 { reg-offset = <0x10>; };", uart1 + 0x10, 4);
    expect_console("&uart1 { compatible = \"our,uart\"; };", uart1, 4);
    assert_int_equal(machine.console.kind, UART_UNKNOWN);

    expect_error("&bus { /delete-property/ ranges; };", "console has no reg");
    expect_error("&uart1 { reg = <0x1000 8>; };", "console has no reg");
    expect_error("&uart1 { reg-shift = <0>; };", "reg-shift");
    assert_int_equal(machine.console.kind, UART_UNKNOWN);
}

static void an_irq_counts_only_on_the_controller_that_we_drive(void **state)
{
    (void)state;
    expect_console("&uart1 { interrupts-extended = <&plic 7>; };", uart1, 7);
    expect_console("&uart1 { interrupts = <10>; };", uart1, 0);
    expect_console("&uart1 { /delete-property/ interrupts; };", uart1, 0);
    expect_console("&bus { interrupt-parent = <&irq0>; };", uart1, 0);
    expect_console("&plic { status = \"disabled\"; };", uart1, 0);
    assert_int_equal(machine.irq_controller.kind, IRQ_CONTROLLER_UNKNOWN);
    expect_error("&plic { /delete-property/ riscv,ndev; };", "PLIC");
}

static void cpus_and_their_features(void **state)
{
    (void)state;
    discover("&cpu0 { status = \"disabled\"; }; &cpu5 { status = \"disabled\"; };");
    assert_true(machine.cpu_count == 1 && machine.cpus[0].id == 5);
    discover("&cpu0 { riscv,isa-extensions = \"i\", \"sstc\"; mmu-type = \"riscv,none\"; };"
             "&cpu5 { /delete-property/ mmu-type; riscv,isa-extensions = \"i\"; timebase-frequency "
             "= <0 32768>; };");
    assert_true(machine.cpus[0].has_sstc && !machine.cpus[0].has_mmu && !machine.cpus[1].has_sstc);
    assert_int_equal(machine.timer_hz, 32768);
    discover("/ { compatible = \"starfive,jh7110\"; }; &cpu0 { mmu-type = \"riscv,sv39\"; };");
    assert_true(machine.cpu_count == 1 && machine.cpus[0].id == 5);

    expect_error("&cpus { timebase-frequency = <1 0>; };", "timebase");
    expect_error("&cpu5 { reg = <6>; };", "boot CPU");
    assert_true(machine.cpu_count == 3 && machine.cpus[2].id == 5);
}

static void a_long_model_is_cut(void **state)
{
    (void)state;
    discover("/ { model = \"0123456789 0123456789 0123456789 0123456789 0123456789\"; };");
    assert_int_equal(strlen(machine.model), sizeof(machine.model) - 1);
}

static void no_changed_byte_derails_discovery(void **state)
{
    (void)state;
    discover("&reserved { a { reg = <1 2>; }; };");
    size_t size = fdt_totalsize(blob), refused = 0;
    uint8_t *copy = memcpy(malloc(size), blob, size);

    for (size_t at = 0; at < size; at++) {
        const uint8_t was = copy[at], values[] = {0, 1, 3, 0xff, was ^ 4};

        for (size_t i = 0; i < sizeof(values); i++) {
            copy[at] = values[i];
            if (machine_discover(&machine, copy, size, 5))
                refused++;
            else
                assert_true(machine.ram_count > 0 && machine.cpu_count > 0);
        }
        copy[at] = was;
    }
    free(copy);
    assert_true(refused > size);
    assert_non_null(machine_discover(&machine, NULL, SIZE_MAX, 0));
}

static void discover_qemu(const char *arguments, uint64_t boot_cpu)
{
    char command[400];

    snprintf(command, sizeof(command),
             "qemu-system-%s -bios none -nic none -display none 2>/dev/null -machine dumpdtb=",
             arguments);
    load_output_of(command, "");
    assert_null(machine_discover(&machine, blob, sizeof(blob), boot_cpu));
}

static void virtio_slots_up_to_the_limit(void **state)
{
    char changes[4096] = "&bus {";

    (void)state;
    for (int i = 0; i < MACHINE_MAX_VIRTIO + 2; i++)
        sprintf(changes + strlen(changes),
                "v%d { compatible = \"virtio,mmio\"; reg = <%d 16>; interrupts = <%d>; %s};%s", i,
                0x200 + 16 * i, i, i == 0 ? "status = \"disabled\";" : "",
                i > MACHINE_MAX_VIRTIO ? "};" : "");
    discover(changes);
    assert_int_equal(machine.virtio_count, MACHINE_MAX_VIRTIO);
    for (unsigned i = 1; i <= MACHINE_MAX_VIRTIO; i++) {
        assert_int_equal(machine.virtio[i - 1].base, uart0 + 0x200 + 16ULL * i);
        assert_int_equal(machine.virtio[i - 1].irq, i <= machine.irq_controller.sources ? i : 0);
    }
}

static void qemu_virt(void **state)
{
    (void)state;
    discover_qemu("riscv32 -M virt -m 16M -cpu rv32,sstc=false", 0);
    expect_range(machine.ram[0], 0x80000000, 16 << 20);
    assert_false(machine.cpus[0].has_sstc);
    assert_true(machine.cpus[0].plic_context_m == 0 && machine.clint == 0x2000000);

    discover_qemu("riscv64 -M virt -m 8G -smp 20", 18);
    expect_range(machine.ram[0], 0x80000000, 8ULL << 30);
    assert_true(machine.console.kind == UART_NS16550 && machine.console.base == 0x10000000);
    assert_int_equal(machine.console.irq, 10);
    assert_int_equal(machine.irq_controller.registers.base, 0xc000000);
    assert_true(machine.timer_hz == 10000000 && machine.test_device == 0x100000);
    assert_int_equal(machine.cpu_count, MACHINE_MAX_CPUS);
    assert_int_equal(machine.cpus[MACHINE_MAX_CPUS - 1].id, 18);
    for (const struct machine_cpu *cpu = machine.cpus; cpu < machine.cpus + MACHINE_MAX_CPUS;
         cpu++) {
        assert_true(cpu->has_mmu && cpu->has_sstc);
        assert_int_equal(cpu->plic_context_s, 2 * cpu->id + 1);
    }
}

static void qemu_virt_with_two_sockets(void **state)
{
    (void)state;
    discover_qemu("riscv64 -M virt -m 128M -smp 2,sockets=2"
                  " -object memory-backend-ram,id=a,size=64M -numa node,memdev=a,cpus=0"
                  " -object memory-backend-ram,id=b,size=64M -numa node,memdev=b,cpus=1",
                  0);
    assert_int_equal(machine.ram_count, 1);
    expect_range(machine.ram[0], 0x80000000, 128 << 20);
    assert_int_equal(machine.irq_controller.registers.base, 0xc000000);
    assert_true(machine.console.irq == 10 && machine.clint == 0x2000000);
    assert_true(machine.cpus[0].plic_context_s == 1 && machine.cpus[1].plic_context_s == -1);
}

static void qemu_sifive_u(void **state)
{
    (void)state;
    discover_qemu("riscv64 -M sifive_u -smp 5", 1);
    assert_true(machine.console.base == 0x10010000 && machine.console.irq == 4);
    assert_true(machine.timer_hz == 1000000 && machine.cpu_count == 4);
    for (const struct machine_cpu *cpu = machine.cpus; cpu < machine.cpus + 4; cpu++) {
        assert_true(cpu->has_mmu && cpu->id != 0);
        assert_int_equal(cpu->plic_context_s, 2 * cpu->id);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_plain_board),
        cmocka_unit_test(ram_is_sorted_and_joined),
        cmocka_unit_test(every_reservation_is_kept),
        cmocka_unit_test(bad_memory_is_an_error_that_leaves_the_console),
        cmocka_unit_test(the_console_is_the_named_one_or_the_next_best),
        cmocka_unit_test(an_irq_counts_only_on_the_controller_that_we_drive),
        cmocka_unit_test(cpus_and_their_features),
        cmocka_unit_test(a_long_model_is_cut),
        cmocka_unit_test(no_changed_byte_derails_discovery),
        cmocka_unit_test(virtio_slots_up_to_the_limit),
        cmocka_unit_test(qemu_virt),
        cmocka_unit_test(qemu_virt_with_two_sockets),
        cmocka_unit_test(qemu_sifive_u),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
