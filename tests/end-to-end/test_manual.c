/* The manual's commands work, and its links lead somewhere. */
#include <glob.h>
#include <libgen.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/program.h"

static glob_t pages;

static int find_pages(void **state)
{
    return scratch_enter(state) || glob(in_checkout("README.md"), 0, NULL, &pages) ||
           glob(in_checkout("docs/*.md"), GLOB_APPEND, NULL, &pages);
}

/* One shell script: the page's sh blocks, after the files that its other blocks spell out. */
static const char *script_of(const char *page)
{
    const char *script = "";
    for (const char *fence = strstr(page, "\n```"); fence;) {
        const char *body = strchr(fence + 1, '\n') + 1;
        const char *end = strstr(body - 1, "\n```");
        assert_non_null(end);
        const char *second_line = strchr(body, '\n') + 1;
        if (strncmp(fence, "\n```sh\n", 7) == 0)
            script = text_of("%s%.*s\n", script, (int)(end - body), body);
        else if (strncmp(body, "# ", 2) == 0)
            script =
                text_of("%scat >%.*s <<'END'\n%.*s\nEND\n", script, (int)(second_line - body - 3),
                        body + 2, (int)(end - second_line), second_line);
        fence = strstr(end + 1, "\n```");
    }
    return script;
}

static void commands_of_each_page_work_in_order(void **state)
{
    size_t scripts = 0;
    for (size_t i = 0; i < pages.gl_pathc; i++) {
        const char *script = script_of(read_file(pages.gl_pathv[i], NULL));
        scripts += *script != '\0';
        const struct ran ran = shell("mkdir -p %zu/work && cd %zu/work && sh -ex ../../%s", i, i,
                                     write_text("script", script));
        if (ran.code != 0)
            fail_msg("%s:\n%s", pages.gl_pathv[i], ran.err);
    }
    assert_true(scripts >= 8);
}

/* Whether a heading of the page gives that anchor: small letters, and dashes for spaces. */
static bool has_anchor(const char *page, const char *anchor)
{
    for (const char *at = strstr(page, "\n#"); at; at = strstr(at, "\n#")) {
        const char *wanted = anchor;
        for (at += 1 + strspn(at + 1, "# ");
             *at != '\n' && (*at == '`' || (*at == ' ' ? '-' : *at | 0x20) == *wanted); at++)
            wanted += *at != '`';
        if (*at == '\n' && !*wanted)
            return true;
    }
    return false;
}

static void links_lead_to_pages_and_headings(void **state)
{
    for (size_t i = 0; i < pages.gl_pathc; i++) {
        const char *path = pages.gl_pathv[i];
        for (const char *link = strstr(read_file(path, NULL), "]("); link;
             link = strstr(link, "](")) {
            link += 2;
            const int length = (int)strcspn(link, "#)");
            const char *target = read_file(
                length ? text_of("%s/%.*s", dirname(text_of("%s", path)), length, link) : path,
                NULL);
            const char *anchor =
                text_of("%.*s", (int)strcspn(link + length + 1, ")"), link + length + 1);
            if (link[length] == '#' && !has_anchor(target, anchor))
                fail_msg("%s: no heading for #%s", path, anchor);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(commands_of_each_page_work_in_order),
        cmocka_unit_test(links_lead_to_pages_and_headings),
    };
    return cmocka_run_group_tests(tests, find_pages, scratch_leave);
}
