#include "bench/report/json.h"

#include <math.h>
#include <string.h>

#include "bench/base/text.h"

json_t *json_of_number(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *json_of_text(const char *text)
{
    struct pool pool = {0};
    json_t *value = text ? json_string(text_valid(&pool, text)) : json_null();
    pool_free(&pool);
    return value;
}

json_t *json_put(json_t *object, const char *path, json_t *value)
{
    for (const char *dot = strchr(path, '.'); dot; path = dot + 1, dot = strchr(path, '.')) {
        if (!json_object_getn(object, path, (size_t)(dot - path)))
            json_object_setn_new(object, path, (size_t)(dot - path), json_object());
        object = json_object_getn(object, path, (size_t)(dot - path));
    }
    if (json_object_set_new(object, path, value))
        out_of_memory();
    return value;
}

void json_put_number(json_t *object, const char *path, double value)
{
    json_put(object, path, json_of_number(value));
}

void json_put_count(json_t *object, const char *path, size_t count)
{
    json_put(object, path, json_integer((json_int_t)count));
}

void json_put_text(json_t *object, const char *path, const char *text)
{
    json_put(object, path, json_of_text(text));
}

char *json_line(const json_t *value)
{
    char *text = json_dumps(value, JSON_ENSURE_ASCII);
    const size_t length = text ? strlen(text) : 0;
    char *line = text ? realloc(text, length + 2) : NULL;
    if (!line)
        out_of_memory();
    memcpy(line + length, "\n", 2);
    return line;
}
