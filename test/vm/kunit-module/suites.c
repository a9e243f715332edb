// Suites with every way in which a KUnit case can end.
#include <kunit/test.h>
#include <linux/module.h>

static void passes(struct kunit* test) {
  KUNIT_EXPECT_EQ(test, 2, 1 + 1);
}

static void fails(struct kunit* test) {
  KUNIT_EXPECT_EQ(test, 3, 1 + 1);
}

static void warns(struct kunit* test) {
  WARN_ON(1);
}

static void panics(struct kunit* test) {
  panic("asked for");
}

static const int numbers[] = {2, 3, 4};
KUNIT_ARRAY_PARAM(number, numbers, NULL);

static void is_even(struct kunit* test) {
  KUNIT_EXPECT_EQ(test, 0, *(const int*)test->param_value % 2);
}

static struct kunit_case mixed_cases[] = {
    KUNIT_CASE(passes), KUNIT_CASE(fails),  KUNIT_CASE_PARAM(is_even, number_gen_params),
    KUNIT_CASE(warns),  KUNIT_CASE(panics), {.name = "after the panic", .run_case = passes},
    {},
};
static struct kunit_suite mixed = {.name = "mixed", .test_cases = mixed_cases};

static int refuse(struct kunit_suite* suite) {
  return -ENODEV;
}

static struct kunit_case unready_cases[] = {KUNIT_CASE(passes), KUNIT_CASE(fails), {}};
static struct kunit_suite unready = {.name = "unready", .suite_init = refuse, .test_cases = unready_cases};

kunit_test_suites(&unready, &mixed);
MODULE_DESCRIPTION("Suites for ktest's tests");
MODULE_LICENSE("Dual MIT/GPL");
