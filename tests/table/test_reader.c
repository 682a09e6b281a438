#include "base/random.h"
#include "table/copy.h"
#include "table/opened.h"

static void assert_column(Opened *opened, const char *name, const char *wanted, const char *text)
{
    Matches matches = columns_by_name(&opened->table.columns, name);
    ck_assert_msg(matches.count == 1, "no column %s in %.300s", name, text);
    Buffer got = {0};
    list_column(&opened->table, matches.first, &got);
    ck_assert_msg(strcmp(buffer_text(&got), wanted) == 0, "%.300s gave %.900s", text, got.data);
    buffer_free(&got);
    close_table(opened);
}

/* Each holds x = 2 ± 0.1 and x = 3.5 ± 0.2. */
static const char *const same_tables[] = {
    "x,x_err\n2.0,0.1\n3.5,0.2\n",
    "x,x_err\r2.0,0.1\r\n3.5,0.2",
    "\xEF\xBB\xBFx;x_err\r\n2,0;0,1\r\n3,5;0,2\r\n",
    "x\tx_err\n2,0\t0,1\n3,5\t0,2\n",
    "x,x_err\n\"2,0\",\"0,1\"\n\"3,5\",\"0,2\"\n",
    "  x    x_err\n  2.0   0.1\n  3.5   0.2\n",
    "x\tx_err\n2.0\t\t0.1\n3.5\t\t\t0.2\n",
    "x (cm) x_err (cm)\n2,0 0,1\n3,5 0,2\n",
    "run no  x    x error\n1       2.0  0.1\n2       3.5  0.2\n",
    "t x\n1 2.0 ± 0.1\n2 3.5 +/- 0.2\n",
    "x ; x_err\n2.0 ; 0.1\n3.5 ; 0.2\n",
    "\"x\", \"x_err\"\n\"2.0\", \"0.1\"\n=\"3.5\",=\"0.2\"\n",
    "x\n2,0 ± 0,1\n3,5(2)\n",
    "x\n2.0 \xB1 0.1\n3.5 \xB1 0.2\n",
    "sep=;\nx;x_err\n2.0;0.1\n3.5;0.2\n",
    "x,x_err,\n2.0,0.1,\n3.5,0.2,\n,,\n",
    "x,x_err\n2.0,0.1,\n3.5,0.2,\n",
    "x,x_err,\n2.0,0.1,\n3.5,0.2,look again\n",
    "x,x_err,note\n2.0,0.1\n3.5,0.2,late\n",
    ",x,x_err\n0,2.0,0.1\n1,3.5,0.2\n",
    "# made today, by hand\n# x x_err\n2.0 0.1\n# 9 9\n3.5 0.2\n",
    "% made by me today\n% x x_err\n2.0 0.1\n3.5 0.2\n",
    "# x x_err\n# cm cm\n2.0 0.1\n3.5 0.2\n",
    "# first,run\nx,x_err\n2.0,0.1\n#9,9\n3.5,0.2\n",
    "#,x,x_err\n1,2.0,0.1\n2,3.5,0.2\n",
    "tube,x,x_err\n#1,2.0,0.1\n#2,3.5,0.2\n",
    "Run 3\n\nx,x_err\n2.0,0.1\n  \n3.5,0.2\n",
    "Pendulum, second try\n\nx,x_err\n2.0,0.1\n3.5,0.2\n",
    "Pendulum, try 2\nx,x_err\n2.0,0.1\n3.5,0.2\n",
    "My pendulum data\nx\n2.0(1)\n3.5(2)\n",
    "Date,2024-01-02\nSamples,2\nx,x_err\n2.0,0.1\n3.5,0.2\n",
    "Device:,scale\nx,x_err\n2.0,0.1\n3.5,0.2\n",
    "Rate,100,,\nMode,fast,,\nid,t,x,x_err\na,1,2.0,0.1\nb,2,3.5,0.2\n",
    "Length,,Time\nx,x_err,t\n2.0,0.1,1\n3.5,0.2,2\n",
    "x,x_err\ncm,cm\n2.0,0.1\n3.5,0.2\n",
    "x,x_err\n[m/s],[%]\n2.0,5\n3.5 ± 0.2,\n",
    "```csv\nx,x_err\n2.0,0.1\n3.5,0.2\n```\n",
    "| x | x_err |\n|---|---|\n| 2.0 | 0.1 |\n| 3.5 | 0.2 |\n",
    "x,x_err\n2.0,0.1\nx,x_err\n3.5,0.2\n\x1A",
    "x,x_err,pipe\n2.0,0.1,5\" wide\n3.5,0.2,\"a,\n\"\"b\"\"\"\n",
    "x,x_err,2019\n2.0,0.1,1\n3.5,0.2,2\n",
    "x,x_err\n2.0,5%\n3.5,±0.2\n",
};

START_TEST(dialects_give_the_same_numbers)
{
    Opened opened;
    open_text(&opened, same_tables[_i], DETECT);
    assert_column(&opened, "x", "2~0.1 3.5~0.2 ", same_tables[_i]);
}
END_TEST

static const struct {
    const char *text, *wanted;
} bad_rows[] = {
    {"x,y\nn/a,n/a\n1,2\n", "2: 'n/a' in column 'x' is not a number; 1~0 "},
    {"x,y\nlost,broken\n1,2\n", "2: 'lost' in column 'x' is not a number; 1~0 "},
    {"x,y\n#N/A,1\n1,2\n", "2: '#N/A' in column 'x' is not a number; 1~0 "},
    {"x,y\n1,2,3\n4,5\n", "2: the row has 3 cells, but the table has 2 columns; 4~0 "},
    {"x,y\n4,5\n1,2,3\n", "4~0 3: the row has 3 cells, but the table has 2 columns; "},
    {"x,y,note\n1,5,2,\n4,5,\n", "2: the row has 4 cells, but the table has 3 columns; 4~0 "},
    {"x y\n1 2\n3\n4 5\n", "1~0 3: the row has 1 cell, but the table has 2 columns; 4~0 "},
    {"x,y\n1,\"a\n2,b\n3,\"c\"\n", "2: a quote is never closed; 2~0 3~0 "},
    {"x,y\n1,\"a\r\nb\"\n,c\n", "1~0 4: column 'x' is empty; "},
    {"x,x_err\n1,-1\n2,\n",
     "2: '-1' in column 'x_err' cannot be a deviation; 3: column 'x_err' is empty; "},
    {"x,x_err\n1(1),1\n", "2: '1' in column 'x_err' is a second deviation; "},
    {"x,y\n1\n2\n", "1~0 2~0 "},
    {"id x\nbig one 1\na 2\nb 3\n",
     "2: the row has 3 cells, but the table has 2 columns; 2~0 3~0 "},
    {"x\n5%\n", "2: '5%' in column 'x' may be that number or a hundredth of it; "},
    {"x;y\n1,234;5\n", "2: '1,234' in column 'x' may have decimals or thousands; "},
    {"x;y\n1.234;5\n", "2: '1.234' in column 'x' may have decimals or thousands; "},
    {"x;y\n1,234;5,5\n", "1.234~0 "},
    {"x,y\n\"1,234\",5.5\n", "2: '1,234' in column 'x' may have decimals or thousands; "},
    {"x,y\n\"1,234\",\"5,678.5\"\n", "1234~0 "},
};

START_TEST(a_bad_row_is_named_and_spoils_no_other)
{
    Opened opened;
    open_text(&opened, bad_rows[_i].text, DETECT);
    assert_column(&opened, "x", bad_rows[_i].wanted, bad_rows[_i].text);
}
END_TEST

static const struct {
    const char *text, *message, *hint;
} unreadable[] = {
    {"", "empty", NULL},
    {"\n# nothing\n", "empty", NULL},
    {"PK\3\4rest", "workbook", "CSV"},
    {"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", "workbook", "CSV"},
    {"\x1F\x8B\x08", "compressed", "zcat"},
    {"2,5\n3,5\n", "commas", "--decimal"},
    {"length, cm\n2,5\n3,5\n", "commas", "--delimiter"},
};

START_TEST(a_file_that_is_no_sure_table_is_refused)
{
    Opened opened;
    open_bytes(&opened, unreadable[_i].text, strlen(unreadable[_i].text), DETECT);
    ck_assert_msg(!opened.is_open, "%s", unreadable[_i].text);
    assert_contains(opened.problem.message, unreadable[_i].message);
    if (unreadable[_i].hint)
        assert_contains(opened.problem.hint, unreadable[_i].hint);
    close_table(&opened);
}
END_TEST

START_TEST(choices_settle_what_is_ambiguous)
{
    Opened opened;
    open_text(&opened, "x, cm\n2,5\n", (TableChoices){.decimal = ',', .skip = -1});
    assert_column(&opened, "x", "2.5~0 ", "--decimal");
    open_text(&opened, "x, cm\n2,5\n", (TableChoices){.delimiter = ',', .skip = -1});
    assert_column(&opened, "x", "2~0 ", "--delimiter");
    open_text(&opened, "a,b\nx,y\n1,2\n,2\n", (TableChoices){.skip = 1});
    assert_column(&opened, "x", "1~0 4: column 'x' is empty; ", "--skip");
    open_text(&opened, "\xEC\n1\n", (TableChoices){.encoding = "ISO-8859-7", .skip = -1});
    assert_column(&opened, "µ", "1~0 ", "--encoding");
}
END_TEST

START_TEST(a_row_has_a_longest_length)
{
    Buffer text = {0};
    buffer_add(&text, "x,note\n1,a\n2,");
    buffer_repeat(&text, 'a', TABLE_MAX_ROW - 2);
    buffer_add(&text, "\r\n3,");
    buffer_repeat(&text, 'a', TABLE_MAX_ROW - 1);
    buffer_add(&text, "\r\n4,\"a\n5,");
    buffer_repeat(&text, 'a', 3 * TABLE_MAX_ROW);
    buffer_add(&text, "\n6,a\n");
    Opened opened;
    open_text(&opened, buffer_text(&text), DETECT);
    assert_column(&opened, "x",
                  "1~0 2~0 4: the row is past the limit of 1048576 bytes; 5: a quote is never "
                  "closed; 6: the row is past the limit of 1048576 bytes; 6~0 ",
                  "long rows");
    buffer_free(&text);
}
END_TEST

START_TEST(a_table_has_a_greatest_width)
{
    Buffer text = {0};
    for (int i = 0; i < TABLE_MAX_COLUMNS + _i; i++)
        buffer_printf(&text, "%sc%d", i ? "," : "", i);
    Opened opened;
    open_bytes(&opened, text.data, text.length, DETECT);
    ck_assert_int_eq(opened.is_open ? FAILURE_NONE : opened.problem.failure,
                     _i ? FAILURE_LIMIT : FAILURE_NONE);
    close_table(&opened);
    buffer_free(&text);
}
END_TEST

static void random_text(uint64_t *state, Buffer *out)
{
    static const char *const pieces[] = {"a", "é", ",", ";", "\"", "\n", "\r\n", " ", "1", "#"};
    buffer_clear(out);
    for (uint64_t count = random_next(state) % 8; count > 0; count--)
        buffer_add(out, pieces[random_next(state) % COUNT(pieces)]);
}

/* The file is several blocks long, so quotes and line ends fall across their edges. */
START_TEST(quoted_cells_come_through_whole)
{
    enum { ROWS = 20000 };
    Buffer text = {0}, cell = {0}, got = {0};
    uint64_t state = (uint64_t)_i;
    buffer_add(&text, "n,note\r\n");
    for (int i = 0; i < ROWS; i++) {
        random_text(&state, &cell);
        buffer_printf(&text, "%d,\"", i);
        for (size_t j = 0; j < cell.length; j++)
            buffer_repeat(&text, cell.data[j], cell.data[j] == '"' ? 2 : 1);
        buffer_add(&text, "\"\r\n");
    }
    Opened opened;
    open_text(&opened, buffer_text(&text), DETECT);
    Batch batch = {0};
    Cells cells = {0};
    int wrong = 0;
    for (state = (uint64_t)_i; table_read(&opened.table, &batch, ROWS);) {
        for (size_t i = 0; i < batch.count; i++) {
            wrong += !row_split(&opened.table, &batch, &batch.rows[i], &cells, NULL);
            random_text(&state, &cell);
            buffer_clear(&got);
            cell_append(&got, cells_at(&cells, 1));
            wrong += strcmp(buffer_text(&got), buffer_text(&cell)) != 0;
        }
    }
    ck_assert_msg(wrong == 0 && opened.table.rows == ROWS, "seed %d: %d wrong", _i, wrong);
    close_table(&opened);
    batch_free(&batch);
    cells_free(&cells);
    buffer_free(&text);
    buffer_free(&cell);
    buffer_free(&got);
}
END_TEST

static const char *const copies[][2] = {
    {"-1.5,+2", "-1.5,+2"},
    {"-2 ± 1,=\"2.0\"", "-2 ± 1,=\"2.0\""},
    {"=1+1,@sum", "'=1+1,'@sum"},
    {"-1+1, +cmd", "'-1+1,' +cmd"},
    {"\"=a,b\", \"c,=d\"", "\"'=a,b\",\"c,=d\""},
    {"1", "1,"},
    {"1,2,,", "1,2"},
    {"1,=2,\"3\",=4", "1,\"'=2,3,=4\""},
    {"1,\"open", "1,\"\"\"open\""},
};

START_TEST(a_copy_is_safe_and_has_the_tables_width)
{
    Survey survey = {.dialect = {.delimiter = ','}, .width = 2};
    Cells cells = {0};
    Buffer out = {0};
    record_split(copies[_i][0], strlen(copies[_i][0]), &survey.dialect, &cells);
    copy_cells(&out, &survey, &cells);
    ck_assert_str_eq(buffer_text(&out), copies[_i][1]);
    ck_assert(!copy_is_verbatim(&survey, &cells) || strcmp(copies[_i][0], copies[_i][1]) == 0);
    cells_free(&cells);
    buffer_free(&out);
}
END_TEST

/* A quote after a single space keeps the record together, but opens no cell among wide gaps. */
START_TEST(an_aligned_cell_with_a_line_end_is_quoted)
{
    static const char row[] = "a \"b  c\nd\"";
    Survey survey = {.dialect = {.delimiter = ' ', .wide_gaps = true}, .width = 2};
    Cells cells = {0};
    Buffer out = {0};
    record_split(row, strlen(row), &survey.dialect, &cells);
    copy_cells(&out, &survey, &cells);
    ck_assert_str_eq(buffer_text(&out), "\"a \"\"b\"  \"c\nd\"\"\"");
    cells_free(&cells);
    buffer_free(&out);
}
END_TEST

START_TEST(aligned_cells_stay_apart_when_copied)
{
    static const char row[] = "±  a  [b  c ±";
    Survey survey = {.dialect = {.delimiter = ' '}, .width = 4};
    Cells cells = {0};
    Buffer out = {0};
    record_split(row, strlen(row), &survey.dialect, &cells);
    ck_assert(!copy_is_verbatim(&survey, &cells));
    copy_cells(&out, &survey, &cells);
    ck_assert_str_eq(buffer_text(&out), "\"±\" a \"[b\" \"c ±\"");
    cells_free(&cells);
    buffer_free(&out);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, dialects_give_the_same_numbers, 0, COUNT(same_tables));
    tcase_add_loop_test(tests, a_bad_row_is_named_and_spoils_no_other, 0, COUNT(bad_rows));
    tcase_add_loop_test(tests, a_file_that_is_no_sure_table_is_refused, 0, COUNT(unreadable));
    tcase_add_test(tests, choices_settle_what_is_ambiguous);
    tcase_add_test(tests, aligned_cells_stay_apart_when_copied);
    tcase_add_test(tests, an_aligned_cell_with_a_line_end_is_quoted);
    tcase_add_test(tests, a_row_has_a_longest_length);
    tcase_add_loop_test(tests, a_table_has_a_greatest_width, 0, 2);
    tcase_add_loop_test(tests, quoted_cells_come_through_whole, 0, 3);
    tcase_add_loop_test(tests, a_copy_is_safe_and_has_the_tables_width, 0, COUNT(copies));
}
