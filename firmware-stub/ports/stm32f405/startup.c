/* From reset to main. */
#include "firmware-stub/ports/stm32f405/chip.h"

extern char stack_top[], data_image[], data_start[], data_end[], bss_start[], bss_end[];

int main(void);
void reset(void);

void reset(void)
{
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    *(volatile uint32_t *)(uintptr_t)0xE000ED88 |= 0xFU << 20; /* the floating-point unit */
    __asm__ volatile("dsb\nisb" ::: "memory");
    memcpy(data_start, data_image, (uintptr_t)data_end - (uintptr_t)data_start);
    memset(bss_start, 0, (uintptr_t)bss_end - (uintptr_t)bss_start);
    main();
    chip_restart();
}

/* The faults that have no entry escalate to the hard fault. */
__attribute__((section(".vectors"), used)) static const struct {
    char *stack;
    void (*handlers[15 + 38])(void);
} VECTORS = {stack_top,
             {reset, chip_restart, chip_restart, [14] = chip_on_tick, [15 + 37] = chip_on_serial}};
