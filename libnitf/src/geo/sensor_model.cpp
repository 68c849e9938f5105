#include "geo/sensor_model.hpp"

#include <cmath>
#include <utility>

#include "geo/rpc.hpp"
#include "geo/rsm/rsm.hpp"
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

std::shared_ptr<const SensorModel> find_rpc(const Header& image, j2k::Warnings& warnings) {
  for (const std::string_view tag : {"RPC00B", "RPC00A"}) {
    const Tre* found = image.find_tre(tag);
    if (const auto rpc = found ? parse_rpc(tag, text_of(*found), warnings) : std::nullopt)
      return sensor_of(*rpc, tag).model;
  }
  return nullptr;
}

}  // namespace

Point Sensor::to_pixel(LonLat ground, double height) const {
  return inverse(from_pixel)(model->to_image(ground, height));
}

LonLat Sensor::to_ground(Point pixel, const Heights& terrain) const {
  constexpr int kSteps = 256, kHalvings = 40;
  const HeightRange range = model->heights();
  const auto clearance = [&](double height) { return height - terrain(to_ground(pixel, height)); };
  // Level ground needs no search.
  const double first = terrain(to_ground(pixel, range.usual));
  if (std::isfinite(first) && std::abs(clearance(first)) < 1e-6) return to_ground(pixel, first);
  // The line of sight is followed down from above all ground, since the first ground that it meets is what is seen.
  const double top = std::fmax(range.highest, first) + 500,
               step = (top - std::fmin(range.lowest, first) + 500) / kSteps;
  double above = top, below = top;
  for (int taken = 0; taken < kSteps && !(clearance(below) <= 0); ++taken) above = std::exchange(below, below - step);
  for (int round = 0; round < kHalvings; ++round)
    (clearance((above + below) / 2) <= 0 ? below : above) = (above + below) / 2;
  return clearance(above) >= 0 && clearance(below) <= 0 ? to_ground(pixel, below) : LonLat{NAN, NAN};
}

Sensor sensor_of(const Rpc& rpc, std::string_view name) { return {std::make_shared<RpcModel>(rpc, name), {}}; }

std::optional<Sensor> find_sensor(const Header& subheader, j2k::Warnings& warnings) {
  // RPCs come first: they are what other software uses, and what every output can hold exactly.
  std::shared_ptr<const SensorModel> model = find_rpc(subheader, warnings);
  if (!model) model = rsm::read_model(subheader, warnings);
  if (!model) {
    for (const std::string_view tag : {"SENSRB", "CSEXRB"}) {
      if (subheader.find_tre(tag))
        support::warn(warnings,
                      "the {} sensor model is not evaluated, so places come from the corners, if there are any",
                      tag == "CSEXRB" ? "GLAS" : tag);
    }
    return std::nullopt;
  }
  if (const auto full = full_image(subheader, warnings)) return Sensor{model, full->from_pixel};
  support::warn(warnings, "ICHIPB does not say where this chip lies in the full image, so {} is not used",
                model->name());
  return std::nullopt;
}

}  // namespace nitf::geo
