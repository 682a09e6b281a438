#include "text/distance.h"

static int lower(char c)
{
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

static int least(int a, int b)
{
    return a < b ? a : b;
}

int distance_between(const char *a, size_t a_length, const char *b, size_t b_length)
{
    int cost[DISTANCE_MAX_LENGTH + 1][DISTANCE_MAX_LENGTH + 1];
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (!i || !j) {
                cost[i][j] = (int)(i + j) * DISTANCE_OF_EDIT;
                continue;
            }
            int change = lower(a[i - 1]) == lower(b[j - 1]) ? DISTANCE_OF_CASE : DISTANCE_OF_EDIT;
            cost[i][j] = least(cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : change),
                               least(cost[i - 1][j], cost[i][j - 1]) + DISTANCE_OF_EDIT);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + DISTANCE_OF_EDIT);
        }
    }
    return cost[a_length][b_length];
}
