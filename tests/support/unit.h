/* A CUnit program's main: UNIT_MAIN(TEST(first_behaviour), TEST(second_behaviour)) */
#pragma once

#include <CUnit/CUnit.h>

#define TEST(function) ((CU_TestInfo){#function, function})

#define UNIT_MAIN(...)                                                                             \
    int main(void)                                                                                 \
    {                                                                                              \
        CU_TestInfo tests[] = {__VA_ARGS__, CU_TEST_INFO_NULL};                                    \
        return unit_run(__FILE__, tests);                                                          \
    }

/* Returns the program's exit status. */
int unit_run(const char *name, CU_TestInfo *tests);
