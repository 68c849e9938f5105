// Rational polynomial camera models. Pixel positions here put the first pixel's centre at (0.5, 0.5).
#pragma once

#include "geo/plane.hpp"

namespace nitf::geo {

constexpr size_t kRpcTerms = 20;
using RpcPolynomial = std::array<double, kRpcTerms>;

/// From the data of an RPC00A or RPC00B. Nothing if it is marked as failed; with a warning, if it makes no model.
std::optional<Rpc> parse_rpc(std::string_view tag, std::string_view data, j2k::Warnings& warnings);

/// The products of normalised longitude, latitude and height that the coefficients multiply.
RpcPolynomial normalised_terms(const Rpc& rpc, LonLat ground, double height);
Point project(const Rpc& rpc, LonLat ground, double height);
/// Not a number if no such place is found.
LonLat locate(const Rpc& rpc, Point pixel, double height);

/// The model of other pixels; `to_new` takes the model's pixel positions to theirs. Nothing if it turns by an odd
/// angle: lines and samples have their own denominators, so no RPCs mix them exactly.
std::optional<Rpc> transformed(const Rpc& rpc, const Affine& to_new);

}  // namespace nitf::geo
