/* Files in the manner of instruments and archives, through the command. */
#include "support/command.h"
#include "support/suite.h"
#include "table/dialect.h"
#include "text/buffer.h"

#define LABVIEW                                                                                    \
    "LabVIEW "                                                                                     \
    "Measurement\t\nWriter_Version\t2\nReader_Version\t2\nSeparator\tTab\nTime\t10:00:00,5\n***"   \
    "End_of_Header***\t\n\t\n"

/* The second column, which `key` names, holds 1.5 and 2.5. The note is empty where none is due. */
static const struct {
    const char *text, *key, *note;
} files[] = {
    {LABVIEW "Samples\t2\t\nY_Unit_Label\tVolts\t\nX0\t0,0\t\nDelta_X\t0,1\t\n***End_of_Header***"
             "\t\t\nX_Value\tU\tComment\n\t1,5\n\t2,5\n",
     "'U'", ""},
    {LABVIEW "Samples\t2\t\t2\t\nX0\t0,0\t\t0,0\t\nDelta_X\t0,1\t\t0,1\t\n***End_of_Header***\nX_"
             "Value\tU\tX_Value\tI\tComment\n0\t1,5\t0\t7\tfirst go\n1\t2,5\t1\t8\n",
     "'U'", "line 12 is taken for the header"},
    {"Gain,1\nRate,2\nRange,3\nDelay,4\nt,U\n0,1.5\n1,2.5\n", "'U'",
     "line 5 is taken for the header"},
    {"Operator,Ann\nMode,fast\nt,U\n0,1.5\n1,2.5\n", "'U'", "line 3 is taken for the header"},
    {"Mode,fast\nt (s),U (V)\n0,1.5\n1,2.5\n", "'U'", ""},
    {"X,CH1,Start,Increment,\nSequence,Volt,-6e-03,1e-05\n0,1.5,\n1,2.5,\n", "'CH1'", ""},
    {"x-axis,1,2\nsecond,Volt,Volt\n-5E-03,+1.5E+00,+2E-01\n-4E-03,+2.5E+00,+3E-01\n-3E-03,,\n",
     "'1'", "empty from line 5 on"},
    {"#Table\n\nHIP|Mass|Age\n |Msun|Gy\n---|----|---\n1|1.5|7\n2|2.5|8\n", "'Mass'", ""},
    {"Latest\nTime\tForce\nt\tF\ns\tN\n\n0\t1.5\n1\t2.5\n", "'Force'", ""},
    {"Run #1,Run #1,Run #2,Run #2\nt,F,t,F\n0,1.5,0,1\n1,2.5,1,2\n,,2,3\n,,3,3\n,,4,3\n", "1",
     "empty from line 5 on"},
    {"S1,,\nnm,Abs,\n800,1.5,\n799,2.5,\n\nS1,\nStart (nm)  800\n<Current> , 200.0\n", "'Abs'",
     "from line 6 on"},
    {"t,U,I\n0,1.5,1\n1,2.5,1\nDone by Ann,,\n", "'U'", "from line 4 on"},
    {"User: lab\nPixels: 2\n>>>Begin Spectral Data<<<\n339.1\t1.5\n339.5\t2.5\n>>>End<<<\n", "1",
     "above line 4"},
    {"XUNITS,NM\nYUNITS,ABS\nPOINTS,2\nXYDATA\n800,1.5\n799,2.5\n", "1", "above line 5"},
    {"t\t\tU\t\tI\n0\t1.5\t7\n1\t2.5\t8\n", "'U'", ""},
    {"time of day\t\tU\tI\n0\t1.5\t7\n1\t2.5\t8\n", "'U'", ""},
    {"#t\tU [1/s]\n#\n0\t  \t1.5\n1\t  \t2.5\n", "'U'", ""},
    {"t\tU\n0\t1.5\n1 2.5\n", "'U'", ""},
    {"\tU\tnote\n0\t1.5\t\n1\t2.5\tlate\n", "'U'", ""},
    {"\\begin{tabular}{cc}\nt & U \\\\\n\\hline\n0 & 1.5 \\\\\n1 & 2.5 \\\\ "
     "\\hline\n\\end{tabular}\n",
     "'U'", ""},
    {"t;U\nс;мВ\n0;1,5\n1;2,5\n", "'U'", ""},
    {"t;U, 伏特\n0;1,5\n1;2,5\n", "'U'", ""},
    {"U, вх;U, вых\n0;1,5\n1;2,5\n", "'U_вых'", ""},
    {"x,y,ex,ey\n1,1.5,0.1,0.2\n2,2.5,0.1,0.2\n", "'y'", "'ey' looks like a deviation"},
};

static Run run_read(const char *text, const char *arguments, const char *option, const char *value)
{
    Buffer statement = {0};
    buffer_printf(&statement, "read('%s', %s)", command_text_file("t.csv", text), arguments);
    Run run = VA(buffer_text(&statement), option, value);
    buffer_free(&statement);
    return run;
}

START_TEST(the_column_is_found)
{
    Run run = run_read(files[_i].text, files[_i].key, NULL, NULL);
    ck_assert_msg(strcmp(run.out, "[1.5, 2.5]\n") == 0, "%s gave %s%s", files[_i].text, run.out,
                  run.err);
    if (*files[_i].note)
        assert_contains(run.err, files[_i].note);
    else
        ck_assert_str_eq(run.err, "");
}
END_TEST

static const char *const refused[][2] = {
    {"t\t\tU\tI\n0\t1\t2\t\n", "--delimiter tab or --delimiter space"},
    {"t,U\n0,\n1,2\n", "t.csv:2: column 'U' is empty"},
    {"t,U\n0,1\nlost,broken\n", "'broken'"},
    {"t,U\n0,1\n\nn/a,n/a\n", "'n/a'"},
    {"t\tU\tI\n0\t1\t2\n-\t-\t-\n", "'-'"},
    {"t,U\n0,1\n\nsecond run\n1,2\n", "t.csv:4: column 'U' is empty"},
    {"id U\na 1\nb\n", "t.csv:3: the row has 1 cell"},
    {"U\n1,5\n<0,1\n", "'<0,1'"},
};

START_TEST(a_doubtful_row_is_not_dropped)
{
    Run run = run_read(refused[_i][0], "'U'", NULL, NULL);
    ck_assert_str_eq(run.out, "");
    assert_contains(run.err, refused[_i][1]);
}
END_TEST

/* It spans many blocks of input. Past its limit, its lines are bad rows. */
START_TEST(a_trailer_has_a_longest_length)
{
    Buffer text = {0};
    buffer_add(&text, "t,U\n0,1\n");
    for (size_t size = 0; size < TABLE_MAX_TRAILER + (size_t)_i; size += strlen("the log\n"))
        buffer_add(&text, "the log\n");
    Run run = VA_PIPED(buffer_text(&text), "--table", "-", "y = U");
    assert_contains(run.err, _i ? ":3: column 'U' is empty" : "from line 3 on");
    ck_assert_int_eq(run.status, _i);
    buffer_free(&text);
}
END_TEST

START_TEST(after_skip_a_row_of_numbers_is_data)
{
    ck_assert_str_eq(run_read("a\nb\n0.1,2\n0.2,4\n", "1", "--skip", "2").out, "[2, 4]\n");
    ck_assert_str_eq(run_read("a\np,1.5\nq,2.5\n", "1", "--skip", "1").out, "[1.5, 2.5]\n");
    Run run = run_read("site,2019\np,4\n", "'2019'", "--skip", "0");
    ck_assert_str_eq(run.out, "[4]\n");
    assert_contains(run.err, "holds numbers");
}
END_TEST

START_TEST(several_columns_are_rows_without_gaps)
{
    Run run = run_read("t,U,I\n1,2,\n3,,1\n,4,1\n5,6,1\n", "'U', 0", NULL, NULL);
    ck_assert_str_eq(run.out, "[[2, 6],\n [1, 5]]\n");
    assert_contains(run.err, "2 lines have an empty cell, and are left out; the first is line 3");
}
END_TEST

static const char *const labelled[] = {"trial,T\n1,1.1\n2,1.3\nSD,0.14\n",
                                       "Nr;T\n1;1,1\n2;1,3\nMittelwert;1,2\n",
                                       "t T\n0 1.1\n1 1.2\nRun 2\nt T\n0 5.1\n1 5.2\n"};

START_TEST(a_title_or_footer_among_the_rows_is_noted)
{
    assert_contains(run_read(labelled[_i], "'T'", NULL, NULL).err, "line 4 may be a title");
    assert_contains(VA_PIPED(labelled[_i], "--table", "-", "2*T").err, "starts with text");
}
END_TEST

START_TEST(rows_below_a_total_are_noted)
{
    assert_contains(run_read("id,T\na,1\nb,3\nMean,2\nSD,1.4\n", "'T'", NULL, NULL).err,
                    "line 5 may be a title or a footer");
}
END_TEST

START_TEST(verbose_names_header_units_and_data)
{
    assert_contains(VA_PIPED("Title\nt,U\ns,V\n----,----\n1,2\n", "-v", "--table", "-", "U").err,
                    "the header is line 2, the units are line 3, and the data start at line 5");
}
END_TEST

START_TEST(a_last_letter_is_not_held_back)
{
    ck_assert_str_eq(
        VA_PIPED("x,id\n1,beta", "--encoding", "WINDOWS-1258", "--table", "-", "y = x").out,
        "x,id,y,y_err\n1,beta,1,0\n");
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, the_column_is_found, 0, COUNT(files));
    tcase_add_loop_test(tests, a_doubtful_row_is_not_dropped, 0, COUNT(refused));
    tcase_add_loop_test(tests, a_trailer_has_a_longest_length, 0, 2);
    tcase_add_test(tests, after_skip_a_row_of_numbers_is_data);
    tcase_add_test(tests, several_columns_are_rows_without_gaps);
    tcase_add_loop_test(tests, a_title_or_footer_among_the_rows_is_noted, 0, COUNT(labelled));
    tcase_add_test(tests, rows_below_a_total_are_noted);
    tcase_add_test(tests, verbose_names_header_units_and_data);
    tcase_add_test(tests, a_last_letter_is_not_held_back);
}
