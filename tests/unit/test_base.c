#include "support.h"

#include "base/cgroup.h"
#include "base/output.h"
#include "base/queue.h"
#include "base/table.h"
#include "base/text.h"

#include <omp.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

TEST(every_encoding_gives_the_same_text) {
    static const struct {
        const char *bytes;
        size_t size;
    } files[] = {{"\xc3\xa9\n-", 4},
                 {"\xef\xbb\xbf\xc3\xa9\r\n-", 8},
                 {"\xe9\r-", 3},
                 {"\xff\xfe\xe9\0\n\0\x12\x22", 8},
                 {"\xfe\xff\0\xe9\0\n\0-", 8},
                 {"\xe9\0\n\0-\0", 6}};
    for (size_t i = 0; i < sizeof files / sizeof *files; i++)
        assert_string_equal(sl_text_decode(&pool, files[i].bytes, files[i].size, &error),
                            "\xc3\xa9\n-");
    assert_refused(sl_text_decode(&pool, "ab\0c", 4, &error), "not a text file");
}

TEST(numbers_are_read_whole_or_not_at_all) {
    double value;
    assert_true(sl_text_number(" -1.5D-3 ", &value) && value == -1.5e-3);
    assert_true(sl_text_number("+.5", &value) && value == 0.5);
    for (const char *const *bad = (const char *[]){"0,01", "1e", "0x10", "1 000", "nan", "1e999",
                                                   ".", "", "1.2.3", NULL};
         *bad; bad++)
        assert_false(sl_text_number(*bad, &value));
}

TEST(tables_take_any_separator) {
    for (const char *const *text =
             (const char *[]){"a\tb\n1\t2.5\n", "# note\na, b\n\n1, 2.5,\n",
                              "\"a\";\"b\"\n1;\"2.5\"", "  a   b\n 1 2.5 \n", NULL};
         *text; text++) {
        sl_table table = {.pool = &pool, .label = "t"};
        double value;
        assert_ok(sl_table_parse(&table, copy_of(*text), NULL, &error) &&
                  sl_table_number(&table, 0, 1, &value, &error));
        assert_true(sl_table_rows(&table) == 1 && value == 2.5 && strcmp(table.names[1], "b") == 0);
    }
}

TEST(titles_units_and_decimal_commas_are_understood) {
    for (const char *const *text =
             (const char *[]){"Run 3, by the wall\na,b\n1,2.5", "a,b\nm,m/s\n1,2.5",
                              "[m];[m/s]\na;b\n1;2,5", "My data;\na;b\n(m);\n1,0;0,25e1",
                              "A long title here\na b\nm K\n1 2.5", "a\tb\nmeasured today\n1\t2,5",
                              "m\tPa\na\tb\n1\t2.5", "a;b\n1;2,500", NULL};
         *text; text++) {
        sl_table table = {.pool = &pool, .label = "t"};
        double value;
        assert_ok(sl_table_parse(&table, copy_of(*text), NULL, &error) &&
                  sl_table_number(&table, 0, 1, &value, &error));
        assert_true(sl_table_rows(&table) == 1 && value == 2.5 && strcmp(table.names[1], "b") == 0);
    }
}

TEST(no_row_of_values_is_taken_for_units) {
    for (const char *const *text =
             (const char *[]){"a,b\nfoo,\nbar,1", "a,b\nfoo,baz\nbar,1", "a,b\nnan,nan\n1,2",
                              "a,b\n#N/A,#N/A\n1,2", "a,b\nm,1\n1,2", "a,b\nx,y\nz,w", NULL};
         *text; text++) {
        sl_table table = {.pool = &pool, .label = "t"};
        assert_ok(sl_table_parse(&table, copy_of(*text), NULL, &error));
        assert_int_equal(sl_table_rows(&table), 2);
    }
}

TEST(a_doubtful_comma_in_a_table_names_its_line) {
    sl_table table = {.pool = &pool, .label = "t"}, ragged = table;
    double value;
    assert_ok(sl_table_parse(&table, copy_of("a;b\n\n1.5;2,5\n"), NULL, &error));
    assert_refused(sl_table_number(&table, 0, 1, &value, &error), "t:3: '2,5'");
    assert_refused(sl_table_parse(&ragged, copy_of("a,b\n1,5,2,5\n"), NULL, &error),
                   "t:2: expected 2 values");
}

TEST(a_size_that_overflows_is_refused) {
    assert_null(sl_pool_alloc(&pool, SIZE_MAX / 2, 4));
    assert_refused(sl_pool_ok(&pool, &error), "out of memory");
}

static void put_file(const char *folder, const char *name, const char *text) {
    char *path = sl_pool_format(&pool, "%s/%s", folder, name);
    assert_ok(sl_file_temporary(&pool, path, (sl_bytes){copy_of(text), strlen(text)}, &error));
}

static void remove_folder(void *path) {
    rmdir(path);
}

TEST(the_limits_of_a_control_group_are_found_at_any_depth) {
    const char *root = sl_folder_temporary(&pool, &error);
    for (const char *const *name =
             (const char *[]){"job", "job/step", "memory", "memory/a", "cpu,cpuacct", NULL};
         *name; name++) {
        char *path = sl_pool_format(&pool, "%s/%s", root, *name);
        assert_true(mkdir(path, 0700) == 0 && sl_pool_defer(&pool, remove_folder, path));
    }
    put_file(root, "two", "0::/job/step/hidden\n");
    put_file(root, "job/memory.max", "5000\n");
    put_file(root, "job/step/memory.max", "max\n");
    put_file(root, "job/cpu.max", "max 100000\n");
    put_file(root, "job/step/cpu.max", "150000 100000\n");
    put_file(root, "one", "5:memory:/a\n3:cpu,cpuacct:/b\n1:name=systemd:/job\n");
    put_file(root, "memory/a/memory.limit_in_bytes", "7000\n");
    put_file(root, "cpu,cpuacct/cpu.cfs_quota_us", "300000\n");
    put_file(root, "cpu,cpuacct/cpu.cfs_period_us", "100000\n");
    const sl_cgroup_limits two = sl_cgroup_read(sl_pool_format(&pool, "%s/two", root), root),
                           one = sl_cgroup_read(sl_pool_format(&pool, "%s/one", root), root),
                           none = sl_cgroup_read("", root);
    assert_true(two.bytes == 5000 && two.cores == 1.5 && one.bytes == 7000 && one.cores == 3 &&
                isinf(none.bytes) && isinf(none.cores));
}

TEST(a_queue_gives_each_item_once_however_many_threads_come) {
    enum { MOST = 300 };
    const int usual = omp_get_max_threads();
    for (int planned = 1; planned < 100; planned += 3 * planned)
        for (int count = 0; count < MOST; count += 1 + count) {
            atomic_int taken[MOST] = {0};
            sl_queue queue;
            omp_set_num_threads(planned);
            sl_queue_fill(&queue, count);
#pragma omp parallel num_threads(3)
            for (int i, end; sl_queue_take(&queue, &i, &end);)
                for (; i < end; i++)
                    taken[i]++;
            for (int i = 0; i < MOST; i++)
                assert_int_equal(taken[i], i < count);
        }
    omp_set_num_threads(usual);
}

MAIN(ENTRY(a_queue_gives_each_item_once_however_many_threads_come),
     ENTRY(the_limits_of_a_control_group_are_found_at_any_depth),
     ENTRY(every_encoding_gives_the_same_text), ENTRY(numbers_are_read_whole_or_not_at_all),
     ENTRY(tables_take_any_separator), ENTRY(a_doubtful_comma_in_a_table_names_its_line),
     ENTRY(titles_units_and_decimal_commas_are_understood),
     ENTRY(no_row_of_values_is_taken_for_units), ENTRY(a_size_that_overflows_is_refused))
