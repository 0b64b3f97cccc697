#include "sober/core/stop.hpp"

#include <utility>

#include "sober/core/error.hpp"

namespace sober {
namespace {

thread_local std::stop_token heeded_token;

}  // namespace

StopScope::StopScope(std::stop_token token) : outer_(std::exchange(heeded_token, std::move(token))) {}

StopScope::~StopScope() {
  heeded_token = std::move(outer_);
}

const std::stop_token& StopScope::current() {
  return heeded_token;
}

void throw_if_stopped() {
  if (heeded_token.stop_requested()) throw Stopped();
}

}  // namespace sober
