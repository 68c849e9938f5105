#include "formats/times.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ctime>
#include <vector>

#include "header/dates.hpp"
#include "support/text.hpp"

namespace nitf::formats {
namespace {

constexpr size_t kTimeLength = 14, kDateLength = 8;

/// "Mon, 01 Jun 2015 10:20:30 +0200" as "2015-06-01 10:20:30+0200"; any other text as it is.
std::string from_rfc_1123(std::string_view text) {
  constexpr std::string_view kMonthNames = "janfebmaraprmayjunjulaugsepoctnovdec";
  std::vector<std::string_view> words = support::split(text, ' ');
  if (words[0].ends_with(',')) words.erase(words.begin());
  if (words.size() < 3 || words[1].size() != 3) return std::string(text);
  const size_t month = kMonthNames.find(support::to_lower(words[1]));
  if (month == std::string_view::npos || month % 3 != 0) return std::string(text);
  words.resize(5);
  return fmt::format("{}-{:02}-{:0>2} {}{}", words[2], month / 3 + 1, words[0], words[3], words[4]);
}

/// Of a text that ends in "+02:00" or "-0330"; else 0.
int minutes_ahead_of_utc(std::string_view rest) {
  const size_t sign = rest.find_first_of("+-");
  if (sign == std::string_view::npos) return 0;
  std::string digits;
  std::ranges::copy_if(rest.substr(sign), std::back_inserter(digits), support::is_digit);
  digits.resize(4, '0');
  const int hhmm = support::parse_number<int>(digits).value_or(0);
  return (rest[sign] == '-' ? -1 : 1) * (hhmm / 100 * 60 + hhmm % 100);
}

std::string shifted(const std::string& time, int minutes) {
  const auto part = [&](size_t at, size_t length = 2) {
    return support::parse_number<int>(time.substr(at, length)).value_or(0);
  };
  std::tm utc{};
  utc.tm_year = part(0, 4) - 1900;
  utc.tm_mon = part(4) - 1;
  utc.tm_mday = part(6);
  utc.tm_hour = part(8);
  utc.tm_min = part(10) + minutes;
  timegm(&utc);
  return fmt::format("{:04}{:02}{:02}{:02}{:02}{}", utc.tm_year + 1900, utc.tm_mon + 1, utc.tm_mday, utc.tm_hour,
                     utc.tm_min, time.substr(12));
}

}  // namespace

std::string parse_time(std::string_view given) {
  given = support::trim(given);
  if (given.size() == kTimeLength && is_date(given)) return given.starts_with("--") ? "" : std::string(given);
  if (const auto legacy = from_legacy_date(given)) return *legacy;
  const std::string text = from_rfc_1123(given);
  std::string time;
  size_t at = 0;
  for (; at < text.size() && time.size() < kTimeLength; ++at) {
    const bool in_zone = time.size() > kDateLength && (text[at] == '+' || text[at] == '-');
    if (in_zone) break;
    if (support::is_digit(text[at])) {
      time += text[at];
    } else if (time.size() < 4 || time.size() % 2 != 0) {
      return {};  // The year comes first, and the other parts have two digits.
    }
  }
  if (time.size() < kDateLength || time.size() % 2 != 0) return {};
  const int ahead = time.size() >= 12 ? minutes_ahead_of_utc(std::string_view(text).substr(at)) : 0;
  time.resize(kTimeLength, '-');
  if (!is_date(time)) return {};
  return ahead == 0 ? time : shifted(time, -ahead);
}

std::string spell_time(std::string_view time, char separator) {
  if (time.size() != kTimeLength || time.find('-') != std::string_view::npos) return {};
  return fmt::format("{1}{0}{2}{0}{3} {4}:{5}:{6}", separator, time.substr(0, 4), time.substr(4, 2), time.substr(6, 2),
                     time.substr(8, 2), time.substr(10, 2), time.substr(12));
}

}  // namespace nitf::formats
