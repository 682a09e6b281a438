#include "base/memory.h"

#include "base/machine.h"

#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    ALIGNMENT = 16,              /* malloc's, which long double needs */
    FIRST_CAPACITY = 8,          /* spares a short array its first few moves */
    FIRST_CHUNK_BYTES = 1 << 14, /* holds a usual statement, and keeps an idle arena cheap */
    CHUNK_GROWTH = 8,            /* reaches huge pages with the fourth chunk */
    /* But for one that a single allocation needs. Eight huge pages, so little is lost to aligning
     * them; those that are never touched cost only address space. */
    LARGEST_CHUNK_BYTES = 1 << 24,
    CRAMPED_CHUNK_BYTES = 1 << 20, /* where address space is short: the size before the leap */
    SPARE_BYTES = 1 << 25,         /* two of the largest chunks; more goes back to the system */
    HUGE_PAGE_BYTES = 1 << 21,     /* on x86-64, and on arm64 with 4 KiB pages */
    LEAP_FROM_BYTES = 1 << 19,     /* so a leap at most quadruples the memory in use */
};

static_assert(ALIGNMENT >= _Alignof(max_align_t), "an arena serves any type");

struct ArenaChunk {
    ArenaChunk *previous;
    size_t size;
    _Alignas(ALIGNMENT) char bytes[];
};

static void (*failure_handler)(void);

void memory_on_failure(void (*handler)(void))
{
    failure_handler = handler;
}

void memory_fail(void)
{
    if (failure_handler)
        failure_handler();
    abort();
}

void *memory_require(void *block)
{
    if (!block)
        memory_fail();
    return block;
}

/* Never zero, so that every allocation has an address of its own. */
static size_t bytes_for(size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX / 2)
        memory_fail();
    return bytes ? bytes : 1;
}

/* In a large formula, page faults would cost more than the arithmetic. The advice covers the whole
 * mapping, so that realloc can still move it. */
static void *advised(void *block, size_t bytes)
{
    memory_require(block);
#ifdef MADV_HUGEPAGE
    if (bytes >= HUGE_PAGE_BYTES) {
        size_t offset = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
        (void)madvise((char *)block - offset, offset + bytes + ALIGNMENT, MADV_HUGEPAGE);
    }
#endif
    return block;
}

void *memory_alloc(size_t count, size_t size)
{
    size_t bytes = bytes_for(count, size);
    if (bytes < HUGE_PAGE_BYTES || machine_is_cramped())
        return memory_require(malloc(bytes));
    bytes = (bytes + HUGE_PAGE_BYTES - 1) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES;
    return advised(aligned_alloc(HUGE_PAGE_BYTES, bytes), bytes);
}

void *memory_zeroed(size_t count, size_t size)
{
    size_t bytes = bytes_for(count, size);
    return advised(calloc(1, bytes), bytes);
}

void *memory_resize(void *block, size_t count, size_t size)
{
    size_t bytes = bytes_for(count, size);
    return advised(realloc(block, bytes), bytes);
}

static size_t next_capacity(size_t capacity, size_t needed)
{
    size_t grown = capacity + capacity / 2 + FIRST_CAPACITY;
    return grown > needed ? grown : needed;
}

void *memory_grow(void *block, size_t *capacity, size_t needed, size_t size)
{
    assert(needed > *capacity);
    size_t held = *capacity * size;
    *capacity = next_capacity(*capacity, needed);
    if (held < LEAP_FROM_BYTES || bytes_for(*capacity, size) >= LARGEST_CHUNK_BYTES ||
        machine_is_cramped())
        return memory_resize(block, *capacity, size);
    /* Pages that realloc moves stay small, so an array that gets this far leaps to huge ones. */
    *capacity = LARGEST_CHUNK_BYTES / size;
    void *grown = memcpy(memory_alloc(*capacity, size), block, held);
    free(block);
    return grown;
}

static void add_chunk(Arena *arena, size_t bytes)
{
    ArenaChunk **link = &arena->spare;
    while (*link && (*link)->size < bytes)
        link = &(*link)->previous;
    ArenaChunk *chunk = *link;
    if (chunk) {
        *link = chunk->previous;
    } else {
        size_t size = arena->chunk ? CHUNK_GROWTH * arena->chunk->size : FIRST_CHUNK_BYTES;
        if (size >= HUGE_PAGE_BYTES)
            size =
                (machine_is_cramped() ? CRAMPED_CHUNK_BYTES : LARGEST_CHUNK_BYTES) - sizeof *chunk;
        size = bytes > size ? bytes : size;
        chunk = memory_alloc(1, sizeof *chunk + size);
        chunk->size = size;
    }
    chunk->previous = arena->chunk;
    arena->chunk = chunk;
    arena->next = chunk->bytes;
    arena->end = chunk->bytes + chunk->size;
}

/* Apart, so that the usual allocation saves no registers. */
__attribute__((noinline)) static void *alloc_in_new_chunk(Arena *arena, size_t bytes)
{
    add_chunk(arena, bytes);
    arena->next += bytes;
    return arena->next - bytes;
}

void *arena_alloc(Arena *arena, size_t count, size_t size)
{
    size_t bytes = (bytes_for(count, size) + ALIGNMENT - 1) & ~(size_t)(ALIGNMENT - 1);
    if (bytes > (uintptr_t)arena->end - (uintptr_t)arena->next)
        return alloc_in_new_chunk(arena, bytes);
    void *block = arena->next;
    arena->next += bytes;
    return block;
}

void *arena_zeroed(Arena *arena, size_t count, size_t size)
{
    return memset(arena_alloc(arena, count, size), 0, count * size);
}

void *arena_copy(Arena *arena, const void *items, size_t count, size_t size)
{
    void *block = arena_alloc(arena, count, size);
    return count ? memcpy(block, items, count * size) : block;
}

void *arena_grow(Arena *arena, void *block, size_t *capacity, size_t needed, size_t size)
{
    assert(needed > *capacity);
    size_t old = *capacity;
    *capacity = next_capacity(old + old / 2, needed);
    void *grown = arena_alloc(arena, *capacity, size);
    return old ? memcpy(grown, block, old * size) : grown;
}

static void retire(Arena *arena, ArenaChunk *chunk)
{
    size_t kept = chunk->size;
    for (const ArenaChunk *spare = arena->spare; spare; spare = spare->previous)
        kept += spare->size;
    if (kept > SPARE_BYTES) {
        free(chunk);
        return;
    }
    chunk->previous = arena->spare;
    arena->spare = chunk;
}

void arena_release(Arena *arena, ArenaMark mark)
{
    while (arena->chunk != mark.chunk) {
        ArenaChunk *chunk = arena->chunk;
        assert(chunk); /* else the mark is of another arena, or was released already */
        arena->chunk = chunk->previous;
        retire(arena, chunk);
    }
    arena->next = mark.next;
    arena->end = mark.chunk ? mark.chunk->bytes + mark.chunk->size : NULL;
}

void arena_free(Arena *arena)
{
    arena_release(arena, (ArenaMark){0});
    while (arena->spare) {
        ArenaChunk *chunk = arena->spare;
        arena->spare = chunk->previous;
        free(chunk);
    }
}

void arena_bequeath(Arena *from, Arena *to)
{
    assert(from != to);
    arena_release(from, (ArenaMark){0});
    ArenaChunk **end = &to->spare;
    while (*end)
        end = &(*end)->previous;
    *end = from->spare;
    from->spare = NULL;
}
