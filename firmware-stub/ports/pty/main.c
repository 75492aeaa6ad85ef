/* The firmware on this computer, behind a pseudo-terminal, for trying things without a board. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "firmware-stub/plant/plant_board.h"

static int line;

static uint64_t sleep_towards(uint64_t due)
{
    struct timespec time = {(time_t)(due / 1000000000), (long)(due % 1000000000)};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL);
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
}

static size_t receive(struct board *board, uint8_t *bytes, size_t capacity)
{
    (void)board;
    const ssize_t count = read(line, bytes, capacity);
    return count > 0 ? (size_t)count : 0;
}

static size_t transmit(struct board *board, const uint8_t *bytes, size_t count)
{
    (void)board;
    const ssize_t written = write(line, bytes, count);
    return written > 0 ? (size_t)written : 0;
}

/* The far end stays open here too, so that the line survives from one host to the next. */
static const char *open_line(void)
{
    line = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    const char *name =
        line >= 0 && grantpt(line) == 0 && unlockpt(line) == 0 ? ptsname(line) : NULL;
    const int far_end = name ? open(name, O_RDWR | O_NOCTTY) : -1;
    struct termios settings;
    if (far_end < 0 || tcgetattr(far_end, &settings))
        return NULL;
    cfmakeraw(&settings);
    return tcsetattr(far_end, TCSANOW, &settings) == 0 ? name : NULL;
}

/* Replaces only a link to a pseudo-terminal, as an earlier run leaves behind. */
static bool make_link(const char *name, const char *path)
{
    char target[16] = "";
    if (readlink(path, target, sizeof target - 1) > 0 &&
        strncmp(target, "/dev/pts/", strlen("/dev/pts/")) == 0)
        unlink(path);
    return symlink(name, path) == 0;
}

int main(int count, char **words)
{
    static struct stand stand;
    static struct plant_board board = {.board = {.receive = receive, .transmit = transmit},
                                       .sleep = sleep_towards};
    if (count > 2 || (count == 2 && words[1][0] == '-')) {
        puts("Usage: firmware-pty [LINK]\n\nServes a simulated stand on a pseudo-terminal, and "
             "prints its name for the stand\n"
             "file's device. LINK becomes a symbolic link to it.");
        return count == 2 && strcmp(words[1], "--help") == 0 ? 0 : 2;
    }
    const char *name = open_line();
    if (!name || (count == 2 && !make_link(name, words[1]))) {
        perror(name ? "cannot create the link" : "cannot open a pseudo-terminal");
        return 4;
    }
    puts(name);
    fflush(stdout);
    plant_board_start(&board, &stand, "firmware on a pty, simulated lathe");
    for (;;)
        board_serve(&board.board, &stand);
}
