/* The C interface, from C99. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tailwise/tailwise.h>

enum { N = 3000 };
static double x[N];
static tailwise_error error;
static int made, failed;

static void record(int held, const char* what, int line) {
  ++made;
  if (held) return;
  ++failed;
  printf("line %d: %s (%s)\n", line, what, error.message);
}

#define CHECK(condition) record(condition, #condition, __LINE__)
#define OK(call) CHECK((call) == TAILWISE_OK && error.message[0] == 0)
#define FAILS(call, status, words) CHECK((call) == (status) && strstr(error.message, words) != NULL)
#define REFUSED(call, words) FAILS(call, TAILWISE_DATA_ERROR, words)

static int near(double found, double expected) { return fabs(found / expected - 1) < 1e-9; }

/* The value of this rank, from 0, among N quantiles of a Pareto law with gamma = 1/2. */
static double ranked(int rank) { return sqrt(N / (rank + 0.5)); }

static double answer(const tailwise_fit* fit, int quantity, double first, double second) {
  double value = 0;
  OK(tailwise_fit_answer(fit, quantity, first, second, &value, &error));
  return value;
}

static double get(const tailwise_fit* fit, const char* name) {
  double value = 0;
  OK(tailwise_fit_get(fit, name, &value, &error));
  return value;
}

static void a_hill_fit_follows_its_formulas(void) {
  tailwise_fit* fit = NULL;
  tailwise_confidence* confidence = NULL;
  double gamma = 0, low = 0, high = 0;
  for (int j = 0; j < 200; ++j) gamma += log(ranked(j) / ranked(200)) / 200;
  OK(tailwise_fit_new(x, N, "Hill", " k = 200;period=10 ", &fit, &error));
  CHECK(near(get(fit, "gamma"), gamma) && get(fit, "k") == 200 && get(fit, "n") == N);
  CHECK(get(fit, "threshold") == ranked(200) && isinf(get(fit, "endpoint")));
  const double level = answer(fit, TAILWISE_ISF, 1e-4, 0);
  CHECK(fabs(level / 100 - 1) < 0.02);
  CHECK(near(answer(fit, TAILWISE_SF, level, 0), 1e-4));
  CHECK(near(answer(fit, TAILWISE_QUANTILE, 1 - 1e-4, 0), level));
  CHECK(near(answer(fit, TAILWISE_RETURN_LEVEL, 100, 100), level));
  CHECK(near(answer(fit, TAILWISE_RETURN_PERIOD, level, 0), 1e4 / 300));
  CHECK(near(answer(fit, TAILWISE_EXPECTED_SHORTFALL, 1 - 1e-4, 0), level / (1 - gamma)));
  CHECK(near(answer(fit, TAILWISE_LAYER_PREMIUM, level, HUGE_VAL),
             1e-4 * level * gamma / (1 - gamma)));
  REFUSED(tailwise_fit_answer(fit, TAILWISE_LAYER_PREMIUM, 9, 0, &low, &error), "limit");
  REFUSED(tailwise_fit_answer(fit, TAILWISE_ISF, 0.1, 5, &low, &error), "one number");
  REFUSED(tailwise_fit_answer(fit, 8, 0.1, 0, &low, &error), "no quantity");
  REFUSED(tailwise_fit_get(fit, "delta", &low, &error), "gamma");
  CHECK(isnan(low));

  OK(tailwise_confidence_new(fit, 0.9, "kind=bootstrap draws=99 seed=7", &confidence, &error));
  tailwise_fit_free(fit);
  OK(tailwise_confidence_answer(confidence, TAILWISE_ISF, 1e-4, 0, &low, &high, &error));
  CHECK(level / 2 < low && low < level && level < high && high < 2 * level);
  OK(tailwise_confidence_get(confidence, "gamma", &low, &high, &error));
  CHECK(low < gamma && gamma < high);
  REFUSED(tailwise_confidence_get(confidence, "gamma", &low, NULL, &error), "null");
  tailwise_confidence_free(confidence);
}

static void a_method_chooses_its_own_k(void) {
  tailwise_fit *own = NULL, *given = NULL;
  char settings[32];
  OK(tailwise_fit_new(x, N, "epd", NULL, &own, &error));
  snprintf(settings, sizeof settings, "k=%.0f", get(own, "k"));
  OK(tailwise_fit_new(x, N, "epd", settings, &given, &error));
  CHECK(fabs(answer(own, TAILWISE_ISF, 1e-4, 0) / 100 - 1) < 0.15);
  CHECK(answer(own, TAILWISE_ISF, 1e-4, 0) == answer(given, TAILWISE_ISF, 1e-4, 0));
  tailwise_fit_free(own);
  tailwise_fit_free(given);
}

static void notes_and_outliers_are_copied_out(void) {
  tailwise_fit* fit = NULL;
  size_t size = 0, positions[2] = {0, 0};
  const double kept = x[77];
  x[77] = 1e12;
  OK(tailwise_fit_new(x, N, NULL, NULL, &fit, &error));
  x[77] = kept;
  OK(tailwise_fit_outliers(fit, positions, 2, &size, &error));
  CHECK(size == 1 && positions[0] == 77);
  OK(tailwise_fit_notes(fit, NULL, 0, &size, &error));
  char* text = malloc(size);
  FAILS(tailwise_fit_notes(fit, text, size - 1, NULL, &error), TAILWISE_TOO_SMALL, "room");
  OK(tailwise_fit_notes(fit, text, size, NULL, &error));
  CHECK(strlen(text) + 1 == size && strstr(text, "discounted") != NULL);
  char words[500];
  OK(tailwise_fit_explanation(fit, words, sizeof words, NULL, &error));
  CHECK(strstr(words, "heavy") != NULL);
  free(text);
  tailwise_fit_free(fit);
}

static void columns_stand_beside_the_values(void) {
  static double days[N], marks[N], capped[N];
  tailwise_fit *fit = NULL, *yearly = NULL;
  for (int i = 0; i < N; ++i) {
    days[i] = i;
    marks[i] = x[i] > 10;
    capped[i] = x[i] > 10 ? 10 : x[i];
  }
  tailwise_column columns[] = {{"time", days, N}, {"censored", marks, N}};
  OK(tailwise_fit_with_columns(capped, N, columns, 2, "hill", "k=300", &fit, &error));
  CHECK(fabs(get(fit, "gamma") - 0.5) < 0.01);
  const double level = answer(fit, TAILWISE_RETURN_LEVEL, 100, 0);
  CHECK(near(level, answer(fit, TAILWISE_ISF, 1 / 36524.25, 0)));
  OK(tailwise_fit_yearly(fit, 0, &yearly, &error));
  CHECK(fabs(answer(yearly, TAILWISE_ISF, 0.01, 0) / level - 1) < 0.01);
  tailwise_fit_free(yearly);
  tailwise_fit_free(fit);
  static double twos[N], ones[N];
  for (int i = 0; i < N; ++i) {
    twos[i] = 2;
    ones[i] = 1;
  }
  const tailwise_column rows[] = {{"counts", twos, N}, {"reported_above", ones, N}};
  OK(tailwise_fit_with_columns(x, N, rows, 2, "hill", "threshold=0.5", &fit, &error));
  CHECK(get(fit, "n") == 2 * N && get(fit, "threshold") == 1);
  tailwise_fit_free(fit);
  columns[1].size = N - 1;
  REFUSED(tailwise_fit_with_columns(x, N, columns, 2, NULL, NULL, &fit, &error), "one entry");
  columns[1] = columns[0];
  REFUSED(tailwise_fit_with_columns(x, N, columns, 2, NULL, NULL, &fit, &error), "twice");
  columns[0].name = "date";
  REFUSED(tailwise_fit_with_columns(x, N, columns, 1, NULL, NULL, &fit, &error), "time");
  columns[1].values = NULL;
  REFUSED(tailwise_fit_with_columns(x, N, columns + 1, 1, NULL, NULL, &fit, &error), "null");
  REFUSED(tailwise_fit_with_columns(x, N, NULL, 1, NULL, NULL, &fit, &error), "null");
}

static void bad_calls_are_errors(void) {
  const char* const settings[][2] = {
      {"k=-1", "whole"},        {"k=2.5", "whole"},       {"k=many", "amse"},
      {"k=9, k=9", "twice"},    {"kk=9", "threshold"},    {"k", "Write them"},
      {"alpha=0,5", "decimal"}, {"alpha=1e", "auto"},     {"tail=low", "lower"},
      {"alpha=-1", "alpha"},    {"pool=1", "no setting"}, {"bound=5%", "number"}};
  const double flat[30] = {1};
  char name[2000] = "";
  tailwise_fit* fit = (tailwise_fit*)&error;
  double value = 0;
  for (size_t i = 0; i < sizeof settings / sizeof settings[0]; ++i)
    REFUSED(tailwise_fit_new(x, N, "epd", settings[i][0], &fit, &error), settings[i][1]);
  CHECK(fit == NULL);
  REFUSED(tailwise_fit_new(x, N, "hil", NULL, &fit, &error), "hill");
  REFUSED(tailwise_fit_new(NULL, N, NULL, NULL, &fit, &error), "null");
  REFUSED(tailwise_fit_new(NULL, 0, NULL, NULL, &fit, &error), "empty");
  REFUSED(tailwise_fit_new(x, (size_t)-1, NULL, NULL, &fit, &error), "negative");
  REFUSED(tailwise_fit_new(x, N, NULL, NULL, NULL, &error), "null");
  FAILS(tailwise_fit_new(flat, 30, NULL, NULL, &fit, &error), TAILWISE_FIT_ERROR, "tied");
  CHECK(tailwise_fit_new(x, 1, NULL, NULL, &fit, NULL) == TAILWISE_DATA_ERROR);
  REFUSED(tailwise_fit_get(NULL, "k", &value, &error), "null");
  for (int i = 0; i < 900; ++i) strcat(name, "\xC3\xA9");
  REFUSED(tailwise_fit_new(x, N, name, NULL, &fit, &error), "no method");
  CHECK(error.message[strlen(error.message) - 1] == '\xA9');

  OK(tailwise_fit_new(x, N, "erm", "alpha=auto rho=estimate k=2e2", &fit, &error));
  REFUSED(tailwise_fit_get(fit, NULL, &value, &error), "null");
  REFUSED(tailwise_fit_get(fit, "k", NULL, &error), "null");
  REFUSED(tailwise_fit_notes(fit, NULL, 9, NULL, &error), "null");
  REFUSED(tailwise_fit_notes(fit, NULL, 0, NULL, &error), "null");
  REFUSED(tailwise_monitor_update((void*)fit, x, 1, NULL, &error), "not that of a monitor");
  tailwise_monitor_free((void*)fit);
  tailwise_fit_free(fit);
  tailwise_fit_free(NULL);
}

static void a_batch_equals_its_single_fits(void) {
  size_t lengths[] = {1000, 3, 1997};
  double levels[3], lows[3], highs[3], ks[3];
  double* own = memcpy(malloc(sizeof x), x, sizeof x);
  tailwise_batch* batch = NULL;
  tailwise_fit *fit = NULL, *row = NULL;
  OK(tailwise_batch_new(own, N, lengths, 3, "gpd", "k=150 threads=2", &batch, &error));
  free(own);
  OK(tailwise_batch_answer(batch, TAILWISE_ISF, 1e-4, 0, levels, 3, &error));
  OK(tailwise_batch_interval(batch, 0.95, TAILWISE_ISF, 1e-4, 0, lows, highs, 3, &error));
  OK(tailwise_batch_get(batch, "k", ks, 3, &error));
  OK(tailwise_fit_new(x + 1003, 1997, "gpd", "k=150", &fit, &error));
  OK(tailwise_batch_fit(batch, 2, &row, &error));
  CHECK(levels[2] == answer(fit, TAILWISE_ISF, 1e-4, 0) && get(row, "gamma") == get(fit, "gamma"));
  CHECK(lows[0] < levels[0] && levels[0] < highs[0] && ks[0] == 150);
  CHECK(isnan(levels[1]) && isnan(lows[1]) && isnan(ks[1]));
  tailwise_fit_free(row);
  tailwise_fit_free(fit);
  REFUSED(tailwise_batch_fit(batch, 1, &row, &error), "too short");
  REFUSED(tailwise_batch_fit(batch, 3, &row, &error), "no row");
  REFUSED(tailwise_batch_answer(batch, TAILWISE_ISF, 1e-4, 0, levels, 2, &error), "room");
  REFUSED(tailwise_batch_get(batch, "gamma", NULL, 3, &error), "null");
  tailwise_batch_free(batch);
  REFUSED(tailwise_batch_new(x, N, lengths, 2, NULL, NULL, &batch, &error), "add up");
  REFUSED(tailwise_batch_new(x, N, NULL, 3, NULL, NULL, &batch, &error), "null");
  lengths[1] = (size_t)-1;
  lengths[2] = 2001; /* their sum wraps round to N */
  REFUSED(tailwise_batch_new(x, N, lengths, 3, NULL, NULL, &batch, &error), "add up");
}

/* Each bucket of a Pareto law with gamma = 1/2 holds three quarters of what is left. */
static void histograms_are_fitted_alone_and_in_batches(void) {
  const double edges[] = {1, 2, 4, 8, 16, HUGE_VAL};
  const double counts[] = {7680, 1920, 480, 120, 40, 0, 9, 0, 0, 0};
  const double running[] = {7680, 9600, 10080, 10200, 10240};
  double gammas[2];
  tailwise_fit* fit = NULL;
  tailwise_batch* batch = NULL;
  OK(tailwise_fit_histogram(running, 5, edges, NULL, "cumulative=true", &fit, &error));
  CHECK(fabs(answer(fit, TAILWISE_ISF, 0.01, 0) - 10) < 0.1 && get(fit, "n") == 10240);
  tailwise_fit_free(fit);
  OK(tailwise_batch_histograms(counts, 5, 2, edges, "hill", "threshold=2", &batch, &error));
  OK(tailwise_batch_get(batch, "gamma", gammas, 2, &error));
  CHECK(fabs(gammas[0] - 0.5) < 1e-6 && isnan(gammas[1]));
  tailwise_batch_free(batch);
  REFUSED(tailwise_fit_histogram(counts, 5, edges, NULL, "cumulative=1", &fit, &error), "falls");
  REFUSED(tailwise_fit_histogram(counts, 5, edges, "epd", NULL, &fit, &error), "single values");
  REFUSED(tailwise_fit_histogram(counts, 5, NULL, NULL, NULL, &fit, &error), "null");
  REFUSED(tailwise_fit_histogram(NULL, 5, edges, NULL, NULL, &fit, &error), "null");
  REFUSED(tailwise_batch_histograms(counts, 5, 2, counts, NULL, NULL, &batch, &error), "must rise");
  REFUSED(tailwise_fit_new(x, N, NULL, "cumulative=1", &fit, &error), "no setting");
}

static void a_monitor_is_saved_and_resumed(const char* file) {
  static unsigned char alarms[N];
  const double odd[] = {NAN, 1e9, HUGE_VAL};
  tailwise_monitor *monitor = NULL, *resumed = NULL;
  tailwise_fit* fit = NULL;
  double level = 0, count = 0;
  char text[500];
  size_t size = 0;
  OK(tailwise_monitor_new("auto", "p=0.01, window=1e3", &monitor, &error));
  FAILS(tailwise_monitor_fit(monitor, &fit, &error), TAILWISE_FIT_ERROR, "no level yet");
  OK(tailwise_monitor_notes(monitor, text, sizeof text, NULL, &error));
  CHECK(strstr(text, "no level yet") != NULL);
  OK(tailwise_monitor_update(monitor, x, 1234, alarms, &error));
  OK(tailwise_monitor_save(monitor, file, &error));
  OK(tailwise_monitor_update(monitor, x + 1234, N - 1234, alarms + 1234, &error));
  OK(tailwise_monitor_load(file, &resumed, &error));
  REFUSED(tailwise_fit_load(file, &fit, &error), "not a fit");
  for (int i = 1234; i < N; ++i) {
    unsigned char alarm = 2;
    if (tailwise_monitor_update(resumed, x + i, 1, &alarm, NULL) != 0 || alarm != alarms[i])
      CHECK(0);
  }
  tailwise_monitor_free(resumed);
  REFUSED(tailwise_monitor_update(monitor, odd, 3, alarms, &error), "position 2 is infinite");
  REFUSED(tailwise_monitor_update(monitor, NULL, 1, alarms, &error), "null");
  OK(tailwise_monitor_update(monitor, odd, 2, alarms, &error));
  CHECK(alarms[0] == 0 && alarms[1] == 1);

  OK(tailwise_monitor_serialize(monitor, NULL, 0, &size, &error));
  char* bytes = malloc(size);
  OK(tailwise_monitor_serialize(monitor, bytes, size, NULL, &error));
  tailwise_monitor_free(monitor);
  for (size_t part = 0; part < size; part += 1 + part / 4)
    REFUSED(tailwise_monitor_deserialize(bytes, part, &monitor, &error), "damaged");
  OK(tailwise_monitor_deserialize(bytes, size, &monitor, &error));
  free(bytes);
  OK(tailwise_monitor_get(monitor, "seen", &count, &error));
  OK(tailwise_monitor_get(monitor, "level", &level, &error));
  OK(tailwise_monitor_fit(monitor, &fit, &error));
  CHECK(count == N + 2 && fabs(level - 10) < 1 && level == answer(fit, TAILWISE_ISF, 0.01, 0));
  tailwise_monitor_free(monitor);
  REFUSED(tailwise_monitor_new("gev", NULL, &monitor, &error), "block maxima");

  OK(tailwise_fit_save(fit, file, &error));
  FAILS(tailwise_fit_save(fit, "no/such/folder", &error), TAILWISE_FILE_ERROR, "no/such/folder");
  REFUSED(tailwise_fit_save(fit, NULL, &error), "null");
  tailwise_fit_free(fit);
  OK(tailwise_fit_load(file, &fit, &error));
  CHECK(level == answer(fit, TAILWISE_ISF, 0.01, 0) && remove(file) == 0);
  tailwise_fit_free(fit);
  FAILS(tailwise_fit_load(file, &fit, &error), TAILWISE_FILE_ERROR, file);
}

static void whole_laws_have_names_and_settings(void) {
  double peaks[40];
  tailwise_fit *fit = NULL, *other = NULL;
  for (int i = 0; i < 40; ++i) peaks[i] = i > 0 ? 100 + i * i : 0;
  OK(tailwise_fit_new(peaks, 40, "lp3", "regional_skew=-0.5:0, low_outliers=150", &fit, &error));
  OK(tailwise_fit_new(peaks, 40, "p3", "log=1, regional_skew=-0.5:0.1, low_outliers=150", &other,
                      &error));
  double skew = 0;
  OK(tailwise_fit_get(fit, "skew", &skew, &error));
  CHECK(fabs(skew + 0.5) < 1e-12);
  CHECK(answer(fit, TAILWISE_ISF, 0.01, 0) != answer(other, TAILWISE_ISF, 0.01, 0));
  tailwise_fit_free(fit);
  tailwise_fit_free(other);
  REFUSED(tailwise_fit_new(peaks, 40, "lp3", "regional_skew=0.4", &fit, &error), "colon");
  REFUSED(tailwise_fit_new(peaks, 40, "gumbel", "gamma=0.1", &fit, &error), "no setting 'gamma'");
  REFUSED(tailwise_fit_new(peaks, 40, "lognormal", NULL, &fit, &error), "no logarithm");
}

int main(void) {
  /* In an order that looks like no series. */
  unsigned long long random = 1;
  for (int i = 0; i < N; ++i) {
    random = random * 6364136223846793005ULL + 1442695040888963407ULL;
    const int other = (int)((random >> 33U) % (unsigned)(i + 1));
    x[i] = x[other];
    x[other] = ranked(i);
  }
  CHECK(strncmp(tailwise_version(), "0.", 2) == 0);
  a_hill_fit_follows_its_formulas();
  a_method_chooses_its_own_k();
  notes_and_outliers_are_copied_out();
  columns_stand_beside_the_values();
  bad_calls_are_errors();
  a_batch_equals_its_single_fits();
  histograms_are_fitted_alone_and_in_batches();
  whole_laws_have_names_and_settings();
  a_monitor_is_saved_and_resumed("from-c.tailwise");
  printf("%d checks, %d failed\n", made, failed);
  return failed == 0 ? 0 : 1;
}
