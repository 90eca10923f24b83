#include "input/codec.h"

#include "base/memory.h"

#define ZLIB_CONST
#include <bzlib.h>
#include <lz4frame.h>
#include <lzma.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

static void advance(struct codec_io *io, size_t in_left, size_t out_left)
{
	io->in += io->in_length - in_left;
	io->in_length = in_left;
	io->out += io->out_length - out_left;
	io->out_length = out_left;
}

static void *gzip_start(void)
{
	enum { EXPECT_GZIP_HEADER = 16 };
	z_stream *stream = xcalloc(1, sizeof(*stream));

	if (inflateInit2(stream, EXPECT_GZIP_HEADER + MAX_WBITS) == Z_OK)
		return stream;
	free(stream);
	return NULL;
}

static enum codec_status gzip_step(void *state, struct codec_io *io)
{
	z_stream *stream = state;

	stream->next_in = io->in;
	stream->avail_in = io->in_length;
	stream->next_out = io->out;
	stream->avail_out = io->out_length;

	int result = inflate(stream, Z_NO_FLUSH);

	advance(io, stream->avail_in, stream->avail_out);
	if (result == Z_STREAM_END)
		return CODEC_STREAM_END;
	return result == Z_OK || result == Z_BUF_ERROR ? CODEC_GOING : CODEC_DAMAGED;
}

static void gzip_end(void *state)
{
	inflateEnd(state);
	free(state);
}

static void *xz_start(void)
{
	lzma_stream *stream = xcalloc(1, sizeof(*stream));

	if (lzma_stream_decoder(stream, (uint64_t)CODEC_MEMORY_MIB << 20, 0) == LZMA_OK)
		return stream;
	free(stream);
	return NULL;
}

static enum codec_status xz_step(void *state, struct codec_io *io)
{
	lzma_stream *stream = state;

	stream->next_in = io->in;
	stream->avail_in = io->in_length;
	stream->next_out = io->out;
	stream->avail_out = io->out_length;

	lzma_ret result = lzma_code(stream, LZMA_RUN);

	advance(io, stream->avail_in, stream->avail_out);
	if (result == LZMA_STREAM_END)
		return CODEC_STREAM_END;
	if (result == LZMA_MEMLIMIT_ERROR || result == LZMA_MEM_ERROR)
		return CODEC_TOO_LARGE;
	return result == LZMA_OK || result == LZMA_BUF_ERROR ? CODEC_GOING : CODEC_DAMAGED;
}

static void xz_end(void *state)
{
	lzma_end(state);
	free(state);
}

static void *bzip2_start(void)
{
	bz_stream *stream = xcalloc(1, sizeof(*stream));

	if (BZ2_bzDecompressInit(stream, 0, 0) == BZ_OK)
		return stream;
	free(stream);
	return NULL;
}

static enum codec_status bzip2_step(void *state, struct codec_io *io)
{
	bz_stream *stream = state;

	stream->next_in = (char *)io->in;
	stream->avail_in = io->in_length;
	stream->next_out = (char *)io->out;
	stream->avail_out = io->out_length;

	int result = BZ2_bzDecompress(stream);

	advance(io, stream->avail_in, stream->avail_out);
	if (result == BZ_STREAM_END)
		return CODEC_STREAM_END;
	return result == BZ_OK ? CODEC_GOING : CODEC_DAMAGED;
}

static void bzip2_end(void *state)
{
	BZ2_bzDecompressEnd(state);
	free(state);
}

static void *zstd_start(void)
{
	ZSTD_DCtx *context = ZSTD_createDCtx();

	if (context)
		ZSTD_DCtx_setParameter(context, ZSTD_d_windowLogMax,
		                       20 + __builtin_ctz(CODEC_MEMORY_MIB));
	return context;
}

static enum codec_status zstd_step(void *state, struct codec_io *io)
{
	/* A call that fails does not say what it wrote before. So each takes no more than the next
	 * block, whose size a call without input tells. */
	ZSTD_inBuffer in = {io->in, 0, 0};
	ZSTD_outBuffer out = {io->out, io->out_length, 0};
	size_t result = ZSTD_decompressStream(state, &out, &in);

	if (out.pos == 0 && result != 0 && !ZSTD_isError(result)) {
		in.size = result < io->in_length ? result : io->in_length;
		result = ZSTD_decompressStream(state, &out, &in);
	}
	advance(io, io->in_length - in.pos, out.size - out.pos);
	if (ZSTD_getErrorCode(result) == ZSTD_error_frameParameter_windowTooLarge)
		return CODEC_TOO_LARGE;
	if (ZSTD_isError(result))
		return CODEC_DAMAGED;
	return result == 0 ? CODEC_STREAM_END : CODEC_GOING;
}

static void zstd_end(void *state)
{
	ZSTD_freeDCtx(state);
}

static void *lz4_start(void)
{
	LZ4F_dctx *context;

	if (LZ4F_isError(LZ4F_createDecompressionContext(&context, LZ4F_VERSION)))
		return NULL;
	return context;
}

static enum codec_status lz4_step(void *state, struct codec_io *io)
{
	/* As with zstd: first what is pending, then no more than the next block. */
	size_t used = 0, written = io->out_length;
	size_t result = LZ4F_decompress(state, io->out, &written, io->in, &used, NULL);

	if (written == 0 && result != 0 && !LZ4F_isError(result)) {
		used = MIN(result, io->in_length);
		written = io->out_length;
		result = LZ4F_decompress(state, io->out, &written, io->in, &used, NULL);
	}
	if (LZ4F_isError(result))
		return CODEC_DAMAGED;
	advance(io, io->in_length - used, io->out_length - written);
	return result == 0 ? CODEC_STREAM_END : CODEC_GOING;
}

static void lz4_end(void *state)
{
	LZ4F_freeDecompressionContext(state);
}

const struct codec *codec_find(const uint8_t *start, size_t length)
{
	static const struct codec gzip = {"gzip", gzip_start, gzip_step, gzip_end};
	static const struct codec xz = {"xz", xz_start, xz_step, xz_end};
	static const struct codec bzip2 = {"bzip2", bzip2_start, bzip2_step, bzip2_end};
	static const struct codec zstd = {"zstd", zstd_start, zstd_step, zstd_end};
	static const struct codec lz4 = {"lz4", lz4_start, lz4_step, lz4_end};

	if (length >= 2 && memcmp(start, "\x1f\x8b", 2) == 0)
		return &gzip;
	if (length < CODEC_MAGIC_SIZE)
		return NULL;
	if (memcmp(start, "\3757zX", 4) == 0)
		return &xz;
	if (memcmp(start, "BZh", 3) == 0 && start[3] >= '1' && start[3] <= '9')
		return &bzip2;
	if (memcmp(start, "\x28\xb5\x2f\xfd", 4) == 0)
		return &zstd;
	if (memcmp(start, "\x04\x22\x4d\x18", 4) == 0)
		return &lz4;
	/* A skippable frame, with which pzstd starts. */
	if ((start[0] & 0xf0) == 0x50 && memcmp(start + 1, "\x2a\x4d\x18", 3) == 0)
		return &zstd;
	return NULL;
}
