#include "encode/part2/repeating_source.hpp"

#include <algorithm>

namespace j2k::part2 {

void RepeatingSource::read(std::span<const Destination> strip) {
  std::vector<Destination> unread(strip.begin(), strip.end());
  for (size_t index = 0; index < strip.size(); ++index) {
    Destination& rows = unread[index];
    const Band& band = bands_[index];
    if (rows.count == 0 || rows.first == band.rows_read) continue;
    std::copy(band.last_row.begin(), band.last_row.end(), rows.data);
    rows = {rows.first + 1, rows.count - 1, rows.data + rows.stride, rows.stride};
  }
  if (std::any_of(unread.begin(), unread.end(), [](const Destination& rows) { return rows.count > 0; }))
    source_.read(unread);
  for (size_t index = 0; index < strip.size(); ++index) {
    const Destination& rows = strip[index];
    if (rows.count == 0) continue;
    const uint8_t* last = rows.data + (rows.count - 1) * rows.stride;
    bands_[index] = {rows.first + rows.count, Bytes(last, last + info().bands[index].width * sample_size(info().type))};
  }
}

}  // namespace j2k::part2
