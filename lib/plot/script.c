#include "plot/script.h"

#include "base/escape.h"
#include "base/process.h"
#include "base/text.h"

#include <string.h>
#include <unistd.h>

static const char common_style[] = {
#include "plots/style.inc"
    0};
static const char curves_style[] = {
#include "plots/curves.inc"
    0};
static const char field_style[] = {
#include "plots/field.inc"
    0};

bool sl_script_open(sl_pool *pool, const char *picture_path, const char *script_path,
                    sl_script *script, sl_error *error) {
    const bool stream = sl_path_is_stream(picture_path);
    *script = (sl_script){.pool = pool,
                          .path = script_path,
                          .terminal = stream || sl_text_ends(picture_path, ".png") ? "png"
                                      : sl_text_ends(picture_path, ".svg")         ? "svg"
                                      : sl_text_ends(picture_path, ".pdf")         ? "pdf"
                                      : sl_text_ends(picture_path, ".gif")         ? "gif"
                                      : sl_text_ends(picture_path, ".mp4")         ? "mp4"
                                                                                   : NULL};
    if (!script->terminal)
        return sl_fail_usage(
            error,
            "%s: a picture's name must end in .png, .svg or .pdf, and a film's in .gif or .mp4",
            picture_path);
    script->is_film = strcmp(script->terminal, "gif") == 0 || strcmp(script->terminal, "mp4") == 0;
    if (stream && (isatty(STDOUT_FILENO) || (script_path && !*script_path)))
        return sl_fail_usage(error, "name the picture with -o FILE.png");
    const char *folder = script_path ? "" : sl_folder_temporary(pool, error);
    if (!folder)
        return false;
    if (!script_path)
        script->path = sl_pool_format(pool, "%s/plot.gp", folder);
    else if (!*script_path)
        script->path = sl_pool_format(pool, "%.*s.gp", (int)(strlen(picture_path) - strlen(".png")),
                                      picture_path);
    if (!sl_pool_ok(pool, error) ||
        (!script_path && !sl_file_temporary(pool, script->path, (sl_bytes){"", 0}, error)))
        return false;
    script->picture = sl_output_open(pool, picture_path, error);
    script->script = script->picture ? sl_output_open(pool, script->path, error) : NULL;
    script->stream = script->script ? script->script->stream : NULL;
    return script->stream != NULL;
}

void sl_script_begin(const sl_script *script, double width, double height) {
    FILE *stream = script->stream;
    fprintf(stream, "# Made by sl-plot. To draw it again: gnuplot THIS_FILE > picture.%s\n",
            strcmp(script->terminal, "mp4") == 0 ? "pngs" : script->terminal);
    if (strcmp(script->terminal, "gif") == 0)
        fprintf(stream, "set terminal gif animate delay 8 size %.0f, %.0f font \"DejaVu Sans,9\"\n",
                width, height);
    else if (strcmp(script->terminal, "png") == 0 || script->is_film)
        fprintf(stream,
                "set terminal pngcairo size %.0f, %.0f font \"DejaVu Sans,9\" fontscale 1.5 "
                "linewidth 1.5 pointscale 1.5\n",
                1.5 * width, 1.5 * height);
    else if (strcmp(script->terminal, "svg") == 0)
        fprintf(stream,
                "set terminal svg size %.0f, %.0f font \"DejaVu Sans,12\" background \"white\"\n",
                width, height);
    else
        fprintf(stream,
                "set terminal pdfcairo size %.2f, %.2f font \"DejaVu Sans,13\" pointscale 0.6\n",
                width / 96, height / 96);
    fputs(common_style, stream);
}

void sl_script_style(const sl_script *script, sl_plot_style style) {
    fputs(style == SL_STYLE_FIELD ? field_style : curves_style, script->stream);
}

void sl_script_text(const sl_script *script, const char *before, const char *text,
                    const char *after) {
    sl_error ignored;
    const char *decoded = sl_text_decode(script->pool, text, strlen(text), &ignored);
    fputs(before, script->stream);
    sl_put_gnuplot(script->stream, decoded ? decoded : "");
    fputs(after, script->stream);
}

/* Gnuplot leaves ">" as it is, and XML forbids "]]>" in text. It writes no CDATA for this terminal.
 */
static void put_svg(sl_bytes picture, FILE *stream) {
    const char *rest = picture.data;
    for (const char *end; (end = strstr(rest, "]]>")); rest = end + 3)
        fprintf(stream, "%.*s]]&gt;", (int)(end - rest), rest);
    fputs(rest, stream);
}

/* From PNG files that follow each other. */
static bool encode(sl_pool *pool, sl_bytes *film, sl_error *error) {
    const char *folder = sl_folder_temporary(pool, error),
               *frames = folder ? sl_pool_format(pool, "%s/frames", folder) : NULL;
    const sl_process ffmpeg = {
        (const char *[]){
            "ffmpeg",   "-nostdin",   "-v",         "error",
            "-f",       "image2pipe", "-framerate", "12",
            "-i",       frames,       "-vf",        "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white",
            "-pix_fmt", "yuv420p",    "-movflags",  "frag_keyframe+empty_moov",
            "-f",       "mp4",        "pipe:1",     NULL},
        "ffmpeg", NULL, STDOUT_FILENO, 0};
    sl_process_outcome encoded;
    if (!folder || !sl_pool_ok(pool, error) || !sl_file_temporary(pool, frames, *film, error) ||
        !sl_process_run(pool, &ffmpeg, &encoded, error))
        return false;
    *film = encoded.result;
    return encoded.succeeded ||
           sl_fail(error, "ffmpeg failed: %.*s", (int)strcspn(encoded.log, "\n"), encoded.log);
}

bool sl_script_run(const sl_script *script, sl_error *error) {
    const char *path = sl_pool_format(script->pool, "%s%s", *script->path == '/' ? "" : "./",
                                      script->path),
               *cause = NULL;
    const sl_process gnuplot = {(const char *[]){"gnuplot", "--default-settings", path, NULL},
                                "gnuplot-nox", NULL, STDOUT_FILENO, 0};
    sl_process_outcome drawn;
    if (!sl_pool_ok(script->pool, error) || !sl_output_commit(script->script, error) ||
        !sl_process_run(script->pool, &gnuplot, &drawn, error))
        return false;
    for (char *line; (line = sl_text_line(&drawn.log));)
        cause = *sl_text_trim(line) ? line : cause;
    if (!drawn.succeeded || drawn.result.size == 0)
        return sl_fail(error, "gnuplot failed: %s", cause ? cause : "it drew nothing");
    if (strcmp(script->terminal, "mp4") == 0 && !encode(script->pool, &drawn.result, error))
        return false;
    if (strcmp(script->terminal, "svg") == 0)
        put_svg(drawn.result, script->picture->stream);
    else
        fwrite(drawn.result.data, 1, drawn.result.size, script->picture->stream);
    return sl_output_commit(script->picture, error);
}
