/* Files in the manner of instruments and archives, through the command. */
#include "support/command.h"
#include "support/suite.h"
#include "table/dialect.h"
#include "text/buffer.h"

#define LABVIEW                                                                                    \
    "LabVIEW "                                                                                     \
    "Measurement\t\nWriter_Version\t2\nReader_Version\t2\nSeparator\tTab\nTime\t10:00:00,5\n***"   \
    "End_of_Header***\t\n\t\n"

#define SEGMENT                                                                                    \
    "Channels\t2\t\t\nSamples\t1\t1\t\nX0\t0\t0\t\nDelta_X\t1\t1\t\n***End_of_Header***\t\t\t\nX_" \
    "Value\tU\tI\tComment\n"
#define SIGLENT "Record Length,Analog:2\nVertical Units,CH1:V\nModel Number,SDS1\n"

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
     "lines 6 to 8 are no part"},
    {"t,U,I\n0,1.5,1\n1,2.5,1\nDone by Ann,,\n", "'U'", "line 4 is no part"},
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
    {SIGLENT "Source,U\nSecond,Volt\n0,1.5\n1,2.5\n", "'U'", ""},
    {SIGLENT "Source,U,I\nSecond,Value,Value\n0,1.5,7\n1,2.5,8\n", "'U'", "line 4 is taken"},
    {LABVIEW SEGMENT "0\t1.5\t7\n\t\n" SEGMENT "0\t2.5\t8\n", "'U'", "lines 16 to 20 are no part"},
    {LABVIEW SEGMENT "\t1.5\t7\n\n" SEGMENT "\t2.5\t8\n", "'U'", "lines 16 to 20 are no part"},
    {"Run 1\nt U\n0 1.5\nRun 2\nt U\n0 2.5\n", "'U'", "line 4 is no part"},
    {"t,U\ns,V\n0,1.5\n\nRun 2\nt,U\ns,V\n0,2.5\n", "'U'", "line 5 is no part"},
    {"n,U,I\n1,1.5,1\n2,2.5,1\n\nResults:\nMean value,2,1\n", "'U'", "lines 5 and 6 are no part"},
    {"n,U\n1,1.5\n2,2.5\nStd. dev.,0.7\nMin,1.5\nMax,2.5\n", "'U'", "lines 4 to 6 are totals"},
    {"Nr;U\n1;1,5\n2;2,5\nMittelwert:;2,0\n", "'U'", "line 4 is a total"},
    {"n,U\n1,1.5\n2,2.5\n\nAverage,2\nSpread,0.7\n", "'U'", "lines 5 and 6 are totals"},
    {"id,U\na,1.5\nb,2.5\nMean,2\nSD,0.7\n", "'U'", "lines 4 and 5 are totals"},
    {",id,U\n,a,1.5\n,b,2.5\n,Mean,2\n", "'U'", "line 4 is a total"},
    {"n,U\n1,1.5\n2,2.5\n\n,2\n,0.7\n", "'U'", "lines 5 and 6 are totals"},
    {"id,U\na,1.5\nb,2.5\n\n,2\n", "'U'", "line 5 is a total"},
    {"id,U\na,1.5\nb,2.5\nmean,2\nstd,0.7\ncount,2\n", "'U'", "lines 4 to 6 are totals"},
    {"t;U\n0;1.5\n1;2.5;\n", "'U'", ""},
    {"Gain,2\nU,L\n1.5,10:00\n2.5,10:01\n", "'U'", ""},
    {"n,U\n1,1.5\n2,2.5\n\nOperator,Ann\nHumidity,40\n", "'U'", "lines 5 and 6 are no part"},
    {"id,U\na,1.5\nb,2.5\nAverage U (V),2\nStandard error of the mean,0.5\nUncertainty,1\n", "'U'",
     "lines 4 to 6 are totals"},
    {"id,U\na,1.5\nb,2.5\nAvg.,2\n", "'U'", "line 4 is a total"},
    {"id,U\nmean of a,1.5\nmean of b,2.5\n", "'U'", ""},
    {"n,U,\n1,1.5,\n2,2.5,\n,2,<- average\n,0.7,<- stdev\n", "'U'", "lines 4 and 5 are totals"},
    {"t,U\n0,1.5\n########,2.5\n#######\n", "'U'", ""},
    {"id,U\n# 1,1.5\n# 2 was lost, sorry\nb,2.5\n", "'U'", ""},
    {"#,U\n#1,1.5\n#2,2.5\n", "'U'", ""},
    {"U\n1.5\n2.5\n<<END>>\n", "'U'", "line 4 is no part"},
    {"t,U\n0,1.5\nt,U\n0,2.5\n", "'U'", "the header comes again above line 4"},
    {"TOA5,CR1,12,Std.3,a.CR1\nTime,N,U\nTS,RN,Deg C\n,,Avg\n10:00,0,1.5\n10:10,1,2.5\n", "'U'",
     ""},
    {"WR104,123,Waveform\nSegment,TrigTime,Since\n#1,1-Jan,0\nt,U\n0,1.5\n1,2.5\n", "'U'", ""},
    {"t & U \\\\\n0 & $1.5 \\pm 0$ \\\\\n1 & $2.5$ \\\\\n", "'U'", ""},
    {"U,,,T\n1.5,±,0.1,7\n2.5,±,0.1,8\n", "'U'", "write x ± read(FILE, 2)"},
    {"U,ΔU\n1.5,1\n2.5,1\n", "'U'", "'ΔU' looks like a deviation"},
    {"U,U_upper\n1.5,1\n2.5,1\n", "'U'", "'U_upper' looks like a deviation"},
    {"U,Unsicherheit\n1.5,1\n2.5,1\n", "'U'", "'Unsicherheit' looks like a deviation"},
    {"U,U_stat,U_lumi\n1.5,1,1\n2.5,1,1\n", "'U'", "'U_lumi' looks like a deviation"},
    {"U,ΔU\n1,1.5\n1,2.5\n", "'ΔU'", ""},
    {"U,U_over_error\n1.5,1\n2.5,1\n", "'U'", ""},
    {"Well,1,2,3\nA,1.5,7,8\nB,2.5,7,8\n", "1, skip=1", ""},
    {"n,U\n1,1.5\n3b,2.5\n", "'U'", ""},
    {"state,U\nND,1.5\nSD,2.5\n", "'U'", ""},
    {"t,U\n\n0,1.5\n\n1,2.5\n\n", "'U'", ""},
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
START_TEST(a_footer_has_a_longest_length)
{
    Buffer text = {0};
    buffer_add(&text, "t,U\n0,1\n");
    for (size_t size = 0; size < TABLE_MAX_ASIDE + (size_t)_i; size += 128)
        buffer_printf(&text, "the %119s log\n", "long");
    Run run = VA_PIPED(buffer_text(&text), "--table", "-", "y = U");
    assert_contains(run.err, _i ? ":3: column 'U' is empty" : "lines 3 to ");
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

/* Each has 1, 2, 3 and 4 in its column T, of which the last may be no measurement. */
static const char *const doubtful[][2] = {
    {"n,T\n1,1\n2,2\n3,3\nref,4\n", "line 5 may be a title or a footer"},
    {"n,T\n1,1\n2,2\n\nref,3\nblank,4\n", "lines 5 and 6 may be a title or a footer"},
    {"n,T\n1,1\n2,2\nmax load,3\n4,4\n", "line 4 may be a title or a footer"},
    {"n,T\n1,1\n2,2\n\nStd 1,3\nN,4\n", "lines 5 and 6 may be a title or a footer"},
    {"id,T\na,1\nb,2\nc,3\nTotal protein,4\n", "from line 5 on, stands apart"},
    {"T\n1\n2\n3\n\n4\n", "from line 6 on, stands apart"},
    {"n,T\n1,1\n2,2\n3,3\n\n2,4\n", "from line 6 on, stands apart"},
    {"n,T\n1,1\n2,2\n3,3\n,4\n", "from line 5 on, stands apart"},
    {"id,T\na,1\nb,2\nc,3\n,4\n", "from line 5 on, stands apart"},
    {"id,T\na,1\nb,2\nc,3\nMean,2\nSpread,4\n", "from line 6 on, stands apart"},
};

START_TEST(a_row_that_may_be_a_footer_is_kept_and_noted)
{
    Run run = run_read(doubtful[_i][0], "'T'", NULL, NULL);
    ck_assert_str_eq(run.out, "[1, 2, 3, 4]\n");
    assert_contains(run.err, doubtful[_i][1]);
    run = VA_PIPED(doubtful[_i][0], "--table", "-", "2*T");
    assert_contains(run.out, "4,8,0\n");
    assert_contains(run.err, doubtful[_i][1]);
}
END_TEST

START_TEST(statistics_keep_their_place_and_titles_do_not)
{
    Run run =
        VA_PIPED("t,x\n0,1\n\nRun 2\nt,x\n0,5\n1,6\nSum,12\nSD,\n", "--table", "-", "y = 2*x");
    ck_assert_str_eq(run.out, "t,x,y,y_err\n0,1,2,0\n0,5,10,0\n1,6,12,0\nSum,12,24,0\nSD,,,\n");
    assert_contains(run.err, "line 4 is no part");
}
END_TEST

static const char *const gaps[][3] = {
    {"t,U,Comment\n0,1\n1,2\n", "read('-')",
     "name the columns of numbers: a, b = read(FILE, \"t\", \"U\")"},
    {"t,U\n0,1\n1,\n2,3\n", "read('-')", "such lines: a, b = read(FILE, \"t\", \"U\")"},
    {"t,U,U\n0,1,1\n1,2,\n2,3,3\n", "read('-', 2)", "such lines: a, b = read(FILE, \"t\", 2)"},
    {"t,U\n0,1\nsecond run\n2,3\n", "read('-', 'U')", "a title or a remark, start it with #"},
    {"U,U_err\n1,0.1\n2,\n", "read('-', 'U')", "or 0 if it is exact"},
    {"t,U\n0,\n1,\n", "read('-', 'U')", "\"U\" is empty in every row"},
    {"t U\n0 1\n1 2\n\nt I\n0 5\n", "read('-', 'U')", "heads another table"},
};

START_TEST(a_gap_has_a_way_out)
{
    assert_contains(VA_PIPED(gaps[_i][0], gaps[_i][1]).err, gaps[_i][2]);
}
END_TEST

static const char *const remarked[][4] = {
    {"Well,1,2,3\nA,11,12,14\n", "1", "[1, 11]\n", "line 1 is taken for data"},
    {"Sample,400,500\na,0.1,0.2\n", "1", "[400, 0.1]\n", "line 1 is taken for data"},
    {"n,T\n1,1\n2,2\n3,3\n4,4\n\n,5\n,6\n,7\n", "1", "[1, 2, 3, 4, 5, 6, 7]\n", "from line 7 on"},
    {"id,T\na,1\nb,2\nc,3\nStd. Dev.,4\nMax,5\n", "1", "[1, 2, 3, 4, 5]\n", "from line 5 on"},
    {"g,Percent Error\n10,2\n", "0", "[10.00 ± 0.20]\n", "distance from an accepted value"},
    {"m,L\n± 0.1 g,±0.5\n10,2\n20,5\n", "1", "[2.00 ± 0.50, 5.00 ± 0.50]\n", "±0.5 is taken"},
    {"[Fe/H];e_[Fe/H]\n0.5;0.1\n", "0, pair=1", "[0.50 ± 0.10]\n", "taken as the deviation"},
    {"n,x,x_err\n1,2,\n3,4,0\n", "0, 1", "[[3],\n [4]]\n", "line 2 has an empty cell"},
    {"x,x\n1,2\n", "'x'", "", "as read(FILE, 0) or read(FILE, 1)"},
};

START_TEST(what_is_in_doubt_is_said)
{
    Run run = run_read(remarked[_i][0], remarked[_i][1], NULL, NULL);
    ck_assert_str_eq(run.out, remarked[_i][2]);
    assert_contains(run.err, remarked[_i][3]);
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
    tcase_add_loop_test(tests, a_footer_has_a_longest_length, 0, 2);
    tcase_add_test(tests, after_skip_a_row_of_numbers_is_data);
    tcase_add_test(tests, several_columns_are_rows_without_gaps);
    tcase_add_loop_test(tests, a_row_that_may_be_a_footer_is_kept_and_noted, 0, COUNT(doubtful));
    tcase_add_test(tests, statistics_keep_their_place_and_titles_do_not);
    tcase_add_loop_test(tests, a_gap_has_a_way_out, 0, COUNT(gaps));
    tcase_add_loop_test(tests, what_is_in_doubt_is_said, 0, COUNT(remarked));
    tcase_add_test(tests, verbose_names_header_units_and_data);
    tcase_add_test(tests, a_last_letter_is_not_held_back);
}
