#include "firmware-stub/ports/stm32f405/chip.h"

#ifndef BAUD
#define BAUD 115200
#endif
/* MHz; 0 for the internal oscillator, which is 1 % off or more: too much for a real stand. */
#ifndef CRYSTAL
#define CRYSTAL 0
#endif

// NOLINTNEXTLINE(performance-no-int-to-ptr)
#define REGISTER(address) (*(volatile uint32_t *)(uintptr_t)(address))
#define RCC_CR REGISTER(0x40023800)
#define RCC_PLLCFGR REGISTER(0x40023804)
#define RCC_CFGR REGISTER(0x40023808)
#define RCC_AHB1ENR REGISTER(0x40023830)
#define RCC_APB2ENR REGISTER(0x40023844)
#define FLASH_ACR REGISTER(0x40023C00)
#define GPIOA_MODER REGISTER(0x40020000)
#define GPIOA_AFRH REGISTER(0x40020024)
#define USART_SR REGISTER(0x40011000)
#define USART_DR REGISTER(0x40011004)
#define USART_BRR REGISTER(0x40011008)
#define USART_CR1 REGISTER(0x4001100C)
#define IWDG_KR REGISTER(0x40003000)
#define SYSTICK_CSR REGISTER(0xE000E010)
#define SYSTICK_RVR REGISTER(0xE000E014)
#define NVIC_ISER1 REGISTER(0xE000E104)
#define SCB_AIRCR REGISTER(0xE000ED0C)

enum { CORE_HZ = 168000000, SERIAL_BUS_HZ = 84000000, TICK_HZ = 10000, SERIAL_INTERRUPT = 37 };
enum { RECEIVED = 1 << 5, SENT = 1 << 7, OVERRUN = 1 << 3 }; /* of SR, and their enables in CR1 */

/* Each index has one writer at a time, and counts up without end. */
struct ring {
    volatile uint32_t put, taken;
    volatile uint8_t bytes[512];
};

static struct ring incoming, outgoing;
static volatile uint32_t ticks;

/* The waits are bounded because QEMU never sets the flags. */
static bool switch_on(uint32_t oscillator)
{
    const uint32_t ready = oscillator << 1;
    RCC_CR |= oscillator;
    for (int i = 0; i < 200000 && !(RCC_CR & ready); i++)
        continue;
    return RCC_CR & ready;
}

/* The PLL takes 1 MHz to 336 MHz, and halves that. A crystal that does not start keeps the stand
 * from answering, since every time that it measured would be wrong. */
static void start_clock(void)
{
    if (CRYSTAL && !switch_on(1U << 16))
        chip_restart();
    FLASH_ACR = 5 | 7U << 8; /* five wait states; prefetch and caches */
    RCC_PLLCFGR = 1U << 29 | 7U << 24 | 336U << 6 | (CRYSTAL ? 1U << 22 | CRYSTAL : 16);
    RCC_CFGR = 4U << 13 | 5U << 10; /* APB2 at a half, APB1 at a quarter */
    switch_on(1U << 24);
    RCC_CFGR |= 2;
}

void chip_start(void)
{
    start_clock();
    RCC_AHB1ENR |= 1;
    RCC_APB2ENR |= 1U << 4;
    (void)RCC_APB2ENR; /* the clocks take a moment */
    GPIOA_AFRH |= 7U << 4 | 7U << 8;
    GPIOA_MODER |= 2U << 18 | 2U << 20;
    USART_BRR = (SERIAL_BUS_HZ + BAUD / 2) / BAUD;
    USART_CR1 = 1U << 13 | RECEIVED | 1U << 3 | 1U << 2; /* on, both ways */
    NVIC_ISER1 = 1U << (SERIAL_INTERRUPT - 32);
    SYSTICK_RVR = CORE_HZ / TICK_HZ - 1;
    SYSTICK_CSR = 7;
    IWDG_KR = 0xCCCC; /* restarts the chip after half a second unfed */
}

void chip_on_tick(void)
{
    ticks++;
}

uint64_t chip_sleep(uint64_t due)
{
    static uint64_t now;
    static uint32_t counted;
    IWDG_KR = 0xAAAA;
    if (now < due && ticks == counted)
        __asm__ volatile("wfi");
    const uint32_t fresh = ticks - counted;
    counted += fresh;
    return now += (uint64_t)fresh * (1000000000 / TICK_HZ);
}

static void feed_line(void)
{
    while (outgoing.taken != outgoing.put && USART_SR & SENT)
        USART_DR = outgoing.bytes[outgoing.taken++ % sizeof outgoing.bytes];
    USART_CR1 = outgoing.taken != outgoing.put ? USART_CR1 | SENT : USART_CR1 & ~(uint32_t)SENT;
}

/* A byte that finds no room is dropped; its frame then fails its CRC, and is sent again. */
void chip_on_serial(void)
{
    if (USART_SR & (RECEIVED | OVERRUN)) {
        const uint8_t byte = (uint8_t)USART_DR;
        if (incoming.put - incoming.taken < sizeof incoming.bytes)
            incoming.bytes[incoming.put++ % sizeof incoming.bytes] = byte;
    }
    feed_line();
}

size_t chip_receive(struct board *board, uint8_t *bytes, size_t capacity)
{
    (void)board;
    size_t count = 0;
    for (; count < capacity && incoming.taken != incoming.put; incoming.taken++)
        bytes[count++] = incoming.bytes[incoming.taken % sizeof incoming.bytes];
    return count;
}

size_t chip_transmit(struct board *board, const uint8_t *bytes, size_t count)
{
    (void)board;
    size_t taken = 0;
    for (; taken < count && outgoing.put - outgoing.taken < sizeof outgoing.bytes; outgoing.put++)
        outgoing.bytes[outgoing.put % sizeof outgoing.bytes] = bytes[taken++];
    __asm__ volatile("cpsid i" ::: "memory");
    feed_line();
    __asm__ volatile("cpsie i" ::: "memory");
    return taken;
}

void chip_restart(void)
{
    SCB_AIRCR = 0x05FA0004;
    for (;;)
        continue;
}
