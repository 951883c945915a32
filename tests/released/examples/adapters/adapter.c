/* Answers `etcs conform` with the C of `etcs generate --target c`. Put your own calls in answer(). */
#include <stdio.h>
#include <string.h>

#include "etcs_names.h"

static char *cursor, separator;

/* The next string, number or word of the line. `separator` becomes the mark that follows it. */
static const char *token(void)
{
    char *start = cursor + strspn(cursor, " ,:{}[]\n");
    int quoted = *start == '"';
    char *end = start + quoted + strcspn(start + quoted, quoted ? "\"" : ",}]\n");
    separator = end[quoted];
    cursor = *end ? end + 1 : end;
    *end = 0;
    return start + quoted;
}

/* Whether the list or object at the cursor has a first, or another, item. */
static int more(int first) { return first ? !strchr("]}", cursor[3]) : separator == ','; }

static void answer(void)
{
    static const char *state; /* kept from one step of a sequence to the next */
    const char *id = "0", *table = "", *formula = "", *list[256] = {NULL}, *key, *result;
    int count = 0, by_conditions = 0;
    double value;
    etcs_signals s;
    etcs_signals_init(&s);
    while (*(key = token())) {
        if (!strcmp(key, "signals"))
            for (int first = 1; more(first); first = 0) {
                const char *name = token();
                etcs_set_signal(&s, name, token());
            }
        else if (!strcmp(key, "keys") || !strcmp(key, "conditions")) {
            by_conditions = *key == 'c';
            while (more(count == 0) && count < 255)
                list[count++] = by_conditions ? token() : (token(), token());
        } else if (!strcmp(key, "id")) id = token();
        else if (!strcmp(key, "table")) table = token();
        else if (!strcmp(key, "formula")) formula = token();
        else if (!strcmp(key, "mode") || !strcmp(key, "state")) state = token();
        else if (!strcmp(key, "reset")) state = *token() == 't' ? NULL : state;
        else break; /* an exported case goes on with its name and expected answers */
    }
    char kind = etcs_evaluate(formula, list, &s, &value);
    printf("{\"id\": %s, ", id);
    if (kind == 'n') printf("\"result\": %.17g}\n", value);
    else if (kind == 'b') printf("\"result\": %s}\n", value ? "true" : "false");
    else if ((result = etcs_look_up(table, list, &s))) printf("\"result\": \"%s\"}\n", result);
    else if ((state = etcs_next(table, state, by_conditions ? list : NULL, &s)))
        printf("\"mode\": \"%s\", \"result\": \"%s\"}\n", state, state);
    else printf("\"unsupported\": \"no such table\"}\n");
    fflush(stdout);
}

int main(void)
{
    static char line[65536];
    while ((cursor = fgets(line, sizeof line, stdin)))
        answer();
    return 0;
}
