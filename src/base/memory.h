/* Allocation that never returns NULL, growing arrays, and arenas.
 *
 * The named limits keep va well inside its memory, so a failed allocation is not worth unwinding
 * from: it calls the handler that the program installed, which must not return. */
#ifndef VA_BASE_MEMORY_H
#define VA_BASE_MEMORY_H

#include <stddef.h>

void memory_on_failure(void (*handler)(void));
_Noreturn void memory_fail(void);

/* Passes on what a library allocated, failing on NULL. */
void *memory_require(void *block);

/* The caller releases these with free(). */
void *memory_alloc(size_t count, size_t size);
void *memory_zeroed(size_t count, size_t size);
void *memory_resize(void *block, size_t count, size_t size);

/* Returns `block` with room for at least `needed` items, and updates `*capacity`. */
void *memory_grow(void *block, size_t *capacity, size_t needed, size_t size);

static inline void *memory_reserve(void *block, size_t *capacity, size_t needed, size_t size)
{
    return needed <= *capacity ? block : memory_grow(block, capacity, needed, size);
}

/* A stack of allocations that are released together. A zeroed Arena is empty and ready. */
typedef struct ArenaChunk ArenaChunk;
typedef struct {
    ArenaChunk *chunk;
    ArenaChunk *spare; /* kept so that a loop of mark and release does not allocate */
    char *next, *end;
} Arena;

typedef struct {
    ArenaChunk *chunk;
    char *next;
} ArenaMark;

void *arena_alloc(Arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
void *arena_zeroed(Arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
void *arena_copy(Arena *arena, const void *items, size_t count, size_t size);
/* As memory_reserve, for an array that lives in an arena. */
void *arena_grow(Arena *arena, void *block, size_t *capacity, size_t needed, size_t size);

static inline void *arena_reserve(Arena *arena, void *block, size_t *capacity, size_t needed,
                                  size_t size)
{
    return needed <= *capacity ? block : arena_grow(arena, block, capacity, needed, size);
}

static inline ArenaMark arena_mark(const Arena *arena)
{
    return (ArenaMark){arena->chunk, arena->next};
}

/* Releases all that was allocated since the mark; a zeroed mark releases everything. */
void arena_release(Arena *arena, ArenaMark mark);
void arena_free(Arena *arena);
/* Empties `from`, and leaves its memory to `to`, which will use it before any fresh pages. */
void arena_bequeath(Arena *from, Arena *to);

#endif
