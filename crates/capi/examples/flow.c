/* The flow between two binary PPM pictures, as a .flo file: flow FIRST.ppm SECOND.ppm OUT.flo [PRESET] */

#include <pgmflow.h>
#include <stdio.h>
#include <stdlib.h>

/* Reads 8-bit RGB with a header that has no comments. The caller frees `data`, which is null on failure. */
static PgmflowFrame read_ppm(const char *path) {
    PgmflowFrame frame = {.channels = 3, .sample = PGMFLOW_U8, .order = PGMFLOW_RGB};
    FILE *file = fopen(path, "rb");
    int peak = 0;
    if (file && fscanf(file, "P6 %5zu %5zu %5d%*c", &frame.width, &frame.height, &peak) == 3 && peak == 255) {
        void *pixels = calloc(frame.height, 3 * frame.width);
        if (pixels && fread(pixels, 3 * frame.width, frame.height, file) == frame.height) {
            frame.data = pixels;
        } else {
            free(pixels);
        }
    }
    if (file) fclose(file);
    if (!frame.data) fprintf(stderr, "%s: cannot be read as a binary 8-bit PPM\n", path);
    return frame;
}

static bool write_flo(const char *path, const PgmflowFrame *frame, const PgmflowBuffer *flow) {
    const int32_t size[2] = {(int32_t)frame->width, (int32_t)frame->height};
    const float tag = 202021.25f;
    FILE *file = fopen(path, "wb");
    bool written = file && fwrite(&tag, sizeof tag, 1, file) && fwrite(size, sizeof size, 1, file) &&
                   fwrite(flow->data, flow->size, 1, file);
    if (file && fclose(file) != 0) written = false;
    if (!written) perror(path);
    return written;
}

int main(int argc, char **argv) {
    if (argc != 4 && argc != 5) {
        fprintf(stderr, "usage: %s FIRST.ppm SECOND.ppm OUT.flo [PRESET]\n", argv[0]);
        return 2;
    }
    PgmflowFrame first = read_ppm(argv[1]), second = read_ppm(argv[2]);
    bool done = false;
    if (first.data && second.data) {
        size_t bytes = first.width * first.height * 2 * sizeof(float);
        PgmflowBuffer flow = {.data = malloc(bytes), .size = bytes};
        PgmflowEstimator *estimator;
        if (pgmflow_estimator_new(argc == 5 ? argv[4] : NULL, NULL, 0, &estimator) == PGMFLOW_OK &&
            pgmflow_estimate(estimator, &first, &second, &flow) == PGMFLOW_OK) {
            done = write_flo(argv[3], &first, &flow);
        } else {
            fprintf(stderr, "%s\n", pgmflow_last_error());
        }
        pgmflow_estimator_free(estimator);
        free(flow.data);
    }
    free((void *)first.data);
    free((void *)second.data);
    return done ? 0 : 1;
}
