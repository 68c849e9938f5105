#include "geo/sensor_model.hpp"

#include <cmath>

#include "geo/rpc.hpp"
#include "geo/support_data.hpp"
#include "support/fail.hpp"

namespace nitf::geo {
namespace {

class RpcModel final : public SensorModel {
 public:
  RpcModel(const Rpc& rpc, std::string_view name) : rpc_(rpc), name_(name) {}

  std::string_view name() const override { return name_; }
  Point to_image(LonLat ground, double height) const override { return project(rpc_, ground, height); }
  LonLat to_ground(Point pixel, double height) const override { return locate(rpc_, pixel, height); }
  HeightRange heights() const override {
    const double reach = std::abs(rpc_.height_scale);
    return {rpc_.height_offset, rpc_.height_offset - reach, rpc_.height_offset + reach};
  }
  const Rpc* rpc() const override { return &rpc_; }

 private:
  Rpc rpc_;
  std::string_view name_;
};

std::optional<Sensor> find_rpc(const Header& image, j2k::Warnings& warnings) {
  for (const std::string_view tag : {"RPC00B", "RPC00A"}) {
    const Tre* found = image.find_tre(tag);
    const auto rpc = found ? parse_rpc(tag, text_of(*found), warnings) : std::nullopt;
    if (!rpc) continue;
    if (const auto full = full_image(image, warnings)) return Sensor{sensor_of(*rpc, tag).model, full->from_pixel};
    support::warn(warnings, "ICHIPB does not say where this chip lies in the full image, so {} is not used", tag);
    break;
  }
  return std::nullopt;
}

}  // namespace

Point Sensor::to_pixel(LonLat ground, double height) const {
  return inverse(from_pixel)(model->to_image(ground, height));
}

LonLat Sensor::to_ground(Point pixel, const Heights& terrain) const {
  double height = model->heights().usual, last_height = 0, last_gap = 0;
  for (int round = 0; round < 50 && std::isfinite(height); ++round) {  // The secant method, on the height.
    const LonLat ground = to_ground(pixel, height);
    const double gap = terrain(ground) - height;
    if (std::abs(gap) < 1e-4) return ground;
    const double step = round == 0 ? gap : gap * (height - last_height) / (last_gap - gap);
    last_height = height;
    last_gap = gap;
    height += step;
  }
  return {NAN, NAN};
}

Sensor sensor_of(const Rpc& rpc, std::string_view name) { return {std::make_shared<RpcModel>(rpc, name), {}}; }

std::optional<Sensor> find_sensor(const File& /*file*/, size_t /*image*/, const Header& subheader,
                                  j2k::Warnings& warnings) {
  return find_rpc(subheader, warnings);
}

}  // namespace nitf::geo
