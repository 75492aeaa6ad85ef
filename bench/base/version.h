/* The program's version, as it prints it and stores it in run files. */
#ifndef BENCH_BASE_VERSION_H
#define BENCH_BASE_VERSION_H

#define FEEDBENCH_VERSION "1.0.0"

#endif
