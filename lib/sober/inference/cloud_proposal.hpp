#pragma once

#include <vector>

#include "sober/inference/cloud_shapes.hpp"
#include "sober/space/frame.hpp"

namespace sober {

/// Draws from a proposal q, weighted so that Σ exp(log_weights) · g(points) estimates ∫ g · prior.
struct PriorDraws {
  Matrix points;
  Vector log_weights;
};

/// Whitens the weighted points' ordered variables about their mean. The weights sum to 1.
Frame frame_of_cloud(const Space& space, const MatrixView& units, const Vector& weights);

/// A proposal in the shape of a cloud of weighted points: Gaussians with the cloud's moments, narrower ones
/// on its points, and a share of the prior. Unlike Mixture's, its weights are exact for integers too.
class CloudProposal {
 public:
  /// `space` must outlive it. The weights sum to 1. If `shaped`, most of the narrower Gaussians take the
  /// shapes of the cloud's parts.
  CloudProposal(const Space& space, const Matrix& points, const Vector& weights, double prior_share, Rng& rng,
                bool shaped = false);

  /// Those of `count` draws that lie in the space.
  [[nodiscard]] PriorDraws draw(Index count, Rng& rng) const;

  /// A Markov move from each point, of a random length, that leaves the mixture of shapes as it is (Cotter
  /// and others, 2013). Its weight is ln of the Hastings ratio, and −∞ outside the space. Only if `can_move`.
  [[nodiscard]] PriorDraws moves_from(const Matrix& points, Rng& rng) const;
  [[nodiscard]] bool can_move() const { return !shapes_.empty(); }

  /// False where equalities tie continuous variables to others, or bend on a log scale: no Gaussian lies in
  /// such a set.
  static bool suits(const Space& space);

 private:
  void take_shapes(const Matrix& points, const Vector& weights, Rng& rng);
  void draw_components(Eigen::Ref<Matrix> points, Eigen::Ref<Matrix> units, Rng& rng) const;
  [[nodiscard]] Vector log_component_density(const MatrixView& points, const MatrixView& units) const;

  const Space& space_;
  double prior_share_;
  Frame frame_;
  Matrix pinned_;
  /// One column, or entry, a component: its point, and its mean and deviation in the frame.
  Matrix anchors_;
  Matrix means_;
  Vector scales_;
  /// The chance that each unordered variable is redrawn from its law, and not copied from the anchor.
  Vector redraw_rates_;
  std::vector<Vector> level_laws_;
  std::vector<CloudShape> shapes_;
  /// For each component, its position among those, or −1 if it is round.
  Indices shape_of_;
};

}  // namespace sober
