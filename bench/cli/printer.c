#include "bench/cli/printer.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static void *copy_out(void *context)
{
    const struct printer *printer = context;
    char bytes[1 << 14];
    for (ssize_t count; (count = read(printer->ends[0], bytes, sizeof bytes)) > 0;)
        fwrite(bytes, 1, (size_t)count, stderr);
    return NULL;
}

void printer_start(struct printer *printer)
{
    printer->threaded = false;
    if (pipe2(printer->ends, O_CLOEXEC) != 0)
        return;
    printer->threaded = fcntl(printer->ends[1], F_SETFL, O_NONBLOCK) == 0 &&
                        pthread_create(&printer->thread, NULL, copy_out, printer) == 0;
    for (int i = 0; i < 2 && !printer->threaded; i++)
        close(printer->ends[i]);
}

void printer_put(struct printer *printer, const char *text)
{
    if (!printer->threaded)
        fputs(text, stderr);
    else if (write(printer->ends[1], text, strlen(text)) < 0)
        return;
}

bool printer_is_behind(const struct printer *printer)
{
    int waiting = 0;
    return printer->threaded && ioctl(printer->ends[0], FIONREAD, &waiting) == 0 && waiting > 0;
}

void printer_finish(struct printer *printer)
{
    if (!printer->threaded)
        return;
    close(printer->ends[1]);
    pthread_join(printer->thread, NULL);
    close(printer->ends[0]);
    printer->threaded = false;
}
