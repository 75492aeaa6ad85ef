#include "tests/support/program.h"

#include <fcntl.h>
#include <glob.h>
#include <libgen.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static json_t *kept;

json_t *parse_json(const char *text, size_t length)
{
    json_t *value = json_loadb(text, length, 0, NULL);
    kept = kept ? kept : json_array();
    json_array_append_new(kept, value);
    return value;
}

pid_t shell_start(const char *command)
{
    const char *program =
        getenv("FEEDBENCH") ? getenv("FEEDBENCH") : in_checkout("build/feedbench");
    const char *path = text_of("%s:%s", dirname(text_of("%s", program)), getenv("PATH"));
    const pid_t process = fork();
    assert_true(process >= 0);
    if (process == 0) {
        dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
        dup2(creat(text_of(".out-%d", getpid()), 0600), STDOUT_FILENO);
        dup2(creat(text_of(".err-%d", getpid()), 0600), STDERR_FILENO);
        signal(SIGHUP, SIG_DFL);
        setenv("PATH", path, 1);
        execl("/bin/sh", "sh", "-c", command, NULL);
        _exit(127);
    }
    return process;
}

struct ran shell_wait(pid_t process)
{
    int status = 0;
    assert_int_equal(waitpid(process, &status, 0), process);
    struct ran ran = {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                      read_file(text_of(".out-%d", process), NULL),
                      read_file(text_of(".err-%d", process), NULL), NULL};
    ran.json = parse_json(ran.out, strcspn(ran.out, "\n"));
    if (strstr(ran.err, "Sanitizer") || strstr(ran.err, "runtime error"))
        fail_msg("%s", ran.err);
    return ran;
}

struct ran shell(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *command = pool_vformat(&scratch_pool, format, arguments);
    va_end(arguments);
    return shell_wait(shell_start(command));
}

const char *await_file(const char *pattern, size_t size)
{
    for (int tries = 0; tries < 6000; tries++, usleep(10000)) {
        glob_t found = {0};
        struct stat status;
        const char *name =
            glob(pattern, 0, NULL, &found) == 0 ? text_of("%s", found.gl_pathv[0]) : NULL;
        globfree(&found);
        if (name && stat(name, &status) == 0 && (size_t)status.st_size >= size)
            return name;
    }
    fail_msg("%s did not appear", pattern);
}

struct ran check_exit(struct ran ran, int wanted, const char *file, int line)
{
    if (ran.code != wanted) {
        fprintf(stderr, "exit code %d, not %d\n%.3000s\n%.6000s\n", ran.code, wanted, ran.err,
                ran.out);
        _fail(file, line);
    }
    return ran;
}

void check_refused(struct ran ran, const char *words, const char *file, int line)
{
    check_exit(ran, 2, file, line);
    check_contains(ran.err, words, file, line);
}

json_t *json_at(const json_t *root, const char *path)
{
    json_t *value = (json_t *)root;
    for (const char *part = path; value && *part; part += *part == '.') {
        const size_t length = strcspn(part, ".");
        value = json_is_array(value) ? json_array_get(value, strtoul(part, NULL, 10))
                                     : json_object_getn(value, part, length);
        part += length;
    }
    if (!value)
        fail_msg("the JSON has no %s", path);
    return value;
}

double number_at(const json_t *root, const char *path)
{
    const json_t *value = json_at(root, path);
    assert_true(json_is_number(value) || json_is_null(value));
    return json_is_null(value) ? NAN : json_number_value(value);
}

const char *text_at(const json_t *root, const char *path)
{
    return json_string_value(json_at(root, path));
}

size_t size_at(const json_t *root, const char *path)
{
    return json_array_size(json_at(root, path));
}

const char *dump_at(const json_t *root, const char *path)
{
    char *dump = json_dumps(json_at(root, path), JSON_ENCODE_ANY);
    const char *text = text_of("%s", dump);
    free(dump);
    return text;
}

struct ran run_texts(const char *profile, const char *stand, const char *options)
{
    return shell("feedbench run %s --stand %s --json %s", write_text("profile.yaml", profile),
                 write_text("stand.yaml", stand), options);
}
