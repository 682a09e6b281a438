#include "table/opened.h"

static void open_header(Opened *opened, const char *header)
{
    open_text(opened, header, (TableChoices){.delimiter = ';', .skip = 0});
}

static const char *const names[][3] = {
    {"Length (cm)", "Length", "cm"},
    {"wire length [m]", "wire_length", "m"},
    {" t / s ", "t", "s"},
    {"v/m/s", "v", "m/s"},
    {"h in mm", "h", "mm"},
    {"c (J/(kg K))", "c", "J/(kg K)"},
    {"m（g）", "m", "g"},
    {"θ", "θ", ""},
    {"2 theta", "_2_theta", ""},
    {"x/y", "x_y", ""},
    {"yield %", "yield", "%"},
};

START_TEST(a_header_gives_a_name_and_a_unit)
{
    Opened opened;
    open_header(&opened, names[_i][0]);
    ck_assert_str_eq(opened.table.columns.items[0].name, names[_i][1]);
    ck_assert_str_eq(opened.table.columns.items[0].unit, names[_i][2]);
    close_table(&opened);
}
END_TEST

/* The first column's deviation is the last. */
static const char *const pairs[] = {
    "x;y;x_err",
    "x;y;x_error",
    "x;y;X UNC",
    "x;y;x_std",
    "x;y;x uncertainty",
    "x;y;err_x",
    "x;y;errX",
    "x;y;xerr",
    "x;y;sigma_x",
    "x;y;σx",
    "x;y;u(x)",
    "x;y;u_x",
    "x;y;error in x",
    "x;y;x std dev",
    "x;y;± x",
    "x (cm);y;u(x) / cm",
    "x;err",
    "x;±",
    "x;+/-",
    "x [m];Uncertainty(m)",
    "x_mm;y;x_err_mm",
    "T;t;T_err",
    "V_in;V;V_in_err",
    "x;y;standard deviation of x",
    "x (cm);x_err",
    "x (cm);x_err (%)",
    "in;out;in_err",
    "sigma;y;sigma_err",
    "u;v;u_err",
    "x;y;Error (x)",
    "std_length;y;std_length_err",
    "x;% error",
    "x;y;x % err",
    "x (cm);x_err (rel, %)",
    "x;y;sig_x",
    "x;y;s_x",
    "x;x (error)",
    "x;x [unc]",
    "x (cm);x (error) (cm)",
    "x (cm);x (± cm)",
    "x (m);Uncertainty (± m)",
    "x (m);error (±m)",
    "x (µm);x_err (um)",
    "t (s);t_err (sec)",
    "mass_kg;mass_err",
    "x_mean;x_max;x_std",
    "x;x_err (cm)",
    "x;x_err (1σ)",
    "x (m);x_err (k=1)",
    "c (ppm);c_err (ppm)",
    "x (in);x_err (in)",
    "T (a) (K);T (a) err (K)",
};

START_TEST(a_deviation_finds_its_value)
{
    Opened opened;
    open_header(&opened, pairs[_i]);
    const Columns *columns = &opened.table.columns;
    ck_assert_msg(columns->items[0].deviation == columns->count - 1 && !columns->items[0].trouble,
                  "%s", pairs[_i]);
    ck_assert_int_eq(columns->items[columns->count - 1].scale == SCALE_PER_CENT,
                     strchr(pairs[_i], '%') != NULL);
    close_table(&opened);
}
END_TEST

static const struct {
    const char *header;
    bool note;
} unpaired[] = {
    {"x;dx", false},       {"x;delta x", false}, {"x;u", false},
    {"m;u (m)", false},    {"x;uncle", false},   {"x;y_err", true},
    {"x;x_rel_err", true}, {"x;sigma", true},    {"x;U(x)", true},
    {"x;x_stat", true},    {"x;x_sys", true},    {"x;s_0", false},
    {"x_max;x_err", true}, {"x;u(y)", true},     {"angle;angle of deviation", false},
};

START_TEST(nothing_else_is_guessed)
{
    Opened opened;
    open_header(&opened, unpaired[_i].header);
    const Column *columns = opened.table.columns.items;
    ck_assert_msg(columns[0].deviation == COLUMN_NONE &&
                      (columns[1].note != NULL) == unpaired[_i].note,
                  "%s", unpaired[_i].header);
    close_table(&opened);
}
END_TEST

static const char *const troubles[][2] = {
    {"x (cm);x_err (mm)", "is in mm"},
    {"x;x_err\nmV;V\n1;2", "is in V"},
    {"x;x_err;x_std", "both"},
    {"x;x;y;x_err", "any of 2"},
    {"x;x_err (ppm)", "'ppm'"},
    {"x;x_err (k=2)", "'k=2'"},
    {"x;x_err (2σ)", "'2σ'"},
    {"x;x_err (95%)", "'95%'"},
    {"x;error (95 %)", "'95 %'"},
    {"x (m);x_err (k=2) (m)", "'k=2'"},
    {"x;u(x) (k=2)", "'k=2'"},
    {"x;x_err\n[m];[2σ]\n1;2", "'2σ'"},
    {"mass_kg;mass_err (g)", "is in g"},
    {"t (ms);t_err (sec)", "is in sec"},
    {"x (m) (±5 mm)", "±5 mm"},
    {"x (±2σ)", "±2"},
    {"x (±0.1);x_err", "another"},
    {"m (kg);x (m);error (m)", "or of"},
};

START_TEST(a_doubtful_deviation_is_trouble)
{
    Opened opened;
    open_header(&opened, troubles[_i][0]);
    ck_assert_msg(opened.table.columns.items[0].trouble, "%s", troubles[_i][0]);
    assert_contains(opened.table.columns.items[0].trouble, troubles[_i][1]);
    close_table(&opened);
}
END_TEST

static const char *const sizes[][2] = {
    {"x,% error\n2,10\n", "2~0.2 "},           {"x,x % err\n2,10\n", "2~0.2 "},
    {"% x,% x err\n2,10\n", "2~10 "},          {"x (wt%),x_err (wt%)\n2,10\n", "2~10 "},
    {"x (%),x_err (rel %)\n2,10\n", "2~0.2 "}, {"x,x_err (rel)\n-2,0.1\n", "-2~0.2 "},
    {"x,x_err (relative)\n2,10%\n", "2~0.2 "}, {"x (±0.05 cm)\n2\n", "2~0.05 "},
    {"x (cm ± 5e-2),t\n2,1\n", "2~0.05 "},     {"x (cm) (+/- 10%),t\n2,1\n", "2~0.2 "},
    {"x (±0,05);t\n2,5;1\n", "2.5~0.05 "},     {"% x x_err\n2 0.1\n3 0.2\n", "2~0.1 3~0.2 "},
};

START_TEST(a_header_says_how_large_the_deviation_is)
{
    Opened opened;
    open_text(&opened, sizes[_i][0], DETECT);
    const Column *first = opened.table.columns.items;
    ck_assert_msg(strcmp(first->name, "x") == 0 && !first->trouble, "%s", sizes[_i][0]);
    Buffer got = {0};
    list_column(&opened.table, 0, &got);
    ck_assert_str_eq(buffer_text(&got), sizes[_i][1]);
    buffer_free(&got);
    close_table(&opened);
}
END_TEST

START_TEST(case_is_ignored_where_one_match_is_left)
{
    Opened opened;
    open_header(&opened, "t;T;Mass (g);ab;AB");
    const Columns *columns = &opened.table.columns;
    ck_assert_uint_eq(columns_by_name(columns, "T").first, 1);
    ck_assert_uint_eq(columns_by_name(columns, "T").count, 1);
    ck_assert_uint_eq(columns_by_name(columns, "mass").first, 2);
    ck_assert_uint_eq(columns_by_name(columns, "Ab").count, 2);
    ck_assert_uint_eq(columns_by_header(columns, "mass [g]").count, 1);
    ck_assert_uint_eq(columns_by_header(columns, "Mass (kg)").count, 0);
    close_table(&opened);
}
END_TEST

START_TEST(a_name_has_a_longest_length)
{
    char header[TABLE_MAX_NAME + 2] = "";
    memset(header, 'a', TABLE_MAX_NAME + (size_t)_i);
    Opened opened;
    open_header(&opened, header);
    ck_assert_uint_eq(columns_by_name(&opened.table.columns, header).count, !_i);
    ck_assert_uint_eq(columns_by_header(&opened.table.columns, header).count, 1);
    close_table(&opened);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, a_header_gives_a_name_and_a_unit, 0, COUNT(names));
    tcase_add_loop_test(tests, a_deviation_finds_its_value, 0, COUNT(pairs));
    tcase_add_loop_test(tests, nothing_else_is_guessed, 0, COUNT(unpaired));
    tcase_add_loop_test(tests, a_doubtful_deviation_is_trouble, 0, COUNT(troubles));
    tcase_add_loop_test(tests, a_header_says_how_large_the_deviation_is, 0, COUNT(sizes));
    tcase_add_test(tests, case_is_ignored_where_one_match_is_left);
    tcase_add_loop_test(tests, a_name_has_a_longest_length, 0, 2);
}
