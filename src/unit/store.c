/* The one copy of each unit, and of each array of units. Only adding takes the lock: whoever holds
 * an id has it from a thread that saw the entry whole. */
#include "base/memory.h"
#include "unit/unit.h"

#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { BUCKETS = 1024 }; /* a script has tens of units */
/* Of all entries: the largest array with a unit for each element, four times over. */
#define MOST_WORDS ((size_t)1 << 24)

typedef struct {
    uint32_t next, size;
    uint32_t words[]; /* a Unit; or the rows, the columns and the units of an array */
} Stored;

static Stored *entries[UNIT_MAX_KINDS];
static uint32_t buckets[BUCKETS], entry_count;
static size_t word_count;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static UnitId store(const uint32_t *words, size_t size, UnitId flag)
{
    uint32_t hash = 0;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ hash >> 15 ^ words[i]) * 2654435761U;
    uint32_t *bucket = &buckets[(hash >> 16) % BUCKETS];
    pthread_mutex_lock(&lock);
    uint32_t id = *bucket;
    while (id && (entries[id]->size != size ||
                  memcmp(entries[id]->words, words, size * sizeof *words) != 0))
        id = entries[id]->next;
    if (!id && entry_count + 1 < UNIT_MAX_KINDS && word_count + size <= MOST_WORDS) {
        Stored *entry = memory_alloc(1, sizeof *entry + size * sizeof *words);
        *entry = (Stored){*bucket, (uint32_t)size};
        memcpy(entry->words, words, size * sizeof *words);
        word_count += size;
        id = *bucket = ++entry_count;
        entries[id] = entry;
    }
    pthread_mutex_unlock(&lock);
    return id ? id | flag : UNIT_UNWRITABLE;
}

UnitId unit_store(const Unit *unit)
{
    uint32_t words[sizeof *unit / sizeof(uint32_t)];
    memcpy(words, unit, sizeof words);
    return unit->count ? store(words, sizeof words / sizeof *words, 0) : UNIT_NONE;
}

const Unit *unit_of(UnitId unit)
{
    static const Unit none;
    assert(!(unit & (UNIT_MIXED | UNIT_ASLEEP)));
    return unit && unit != UNIT_UNWRITABLE ? (const Unit *)entries[unit]->words : &none;
}

/* Rows or columns that are all alike are kept once, so a long table's units take a few words. */
UnitId unit_mix(const UnitId *units, size_t rows, size_t columns)
{
    size_t height = 1, width = 1;
    for (size_t i = 0; i < rows * columns; i++) {
        if (units[i] == UNIT_UNWRITABLE)
            return UNIT_UNWRITABLE;
        height = units[i] == units[i % columns] ? height : rows;
        width = units[i] == units[i - i % columns] ? width : columns;
    }
    if (height * width == 1)
        return rows && columns ? units[0] : UNIT_NONE;
    uint32_t *words = memory_alloc(2 + height * width, sizeof *words);
    words[0] = (uint32_t)height;
    words[1] = (uint32_t)width;
    for (size_t i = 0; i < height * width; i++)
        words[2 + i] = units[i / width * columns + i % width];
    UnitId mixed = store(words, 2 + height * width, UNIT_MIXED);
    free(words);
    return mixed;
}

UnitId unit_mixed_at(UnitId unit, size_t row, size_t column)
{
    const uint32_t *words = entries[unit & ~(UNIT_MIXED | UNIT_ASLEEP)]->words;
    row = words[0] == 1 ? 0 : row;
    column = words[1] == 1 ? 0 : column;
    assert(row < words[0] && column < words[1]);
    UnitId own = words[2 + row * words[1] + column];
    return own ? own | (unit & UNIT_ASLEEP) : UNIT_NONE;
}
