// Kernels on the teeth of a comb. See kernels.h for what each computes.

using ToothTag = hn::CappedTag<float, Tooth::kCells>;
constexpr ToothTag kToothTag;

inline void add_teeth(std::span<const Tooth> teeth, float level, float* cells) {
  for (const Tooth& tooth : teeth) {
    const auto amount = hn::Set(kToothTag, level * tooth.weight);
    for (std::size_t c = 0; c < Tooth::kCells; c += hn::Lanes(kToothTag)) {
      float* to = cells + tooth.first_cell + c;
      hn::StoreU(
          hn::MulAdd(amount, hn::LoadU(kToothTag, &tooth.shape[c]), hn::LoadU(kToothTag, to)),
          kToothTag, to);
    }
  }
}

inline float dot_teeth(std::span<const Tooth> teeth, const float* cells) {
  auto sum = hn::Zero(kToothTag);
  for (const Tooth& tooth : teeth) {
    for (std::size_t c = 0; c < Tooth::kCells; c += hn::Lanes(kToothTag)) {
      const auto shape =
          hn::Mul(hn::Set(kToothTag, tooth.weight), hn::LoadU(kToothTag, &tooth.shape[c]));
      sum = hn::Add(sum, hn::Mul(shape, hn::LoadU(kToothTag, cells + tooth.first_cell + c)));
    }
  }
  return hn::GetLane(hn::SumOfLanes(kToothTag, sum));
}

inline void claim_cells(std::span<const Tooth> teeth, float level, std::int32_t mark,
                        std::int32_t* claims) {
  const hn::RebindToSigned<ToothTag> integers;
  for (const Tooth& tooth : teeth) {
    const auto amount = hn::Set(kToothTag, level * tooth.weight);
    for (std::size_t c = 0; c < Tooth::kCells; c += hn::Lanes(kToothTag)) {
      const auto bits =
          hn::BitCast(integers, hn::Mul(amount, hn::LoadU(kToothTag, &tooth.shape[c])));
      const auto claim =
          hn::Or(hn::AndNot(hn::Set(integers, Tooth::kMarkBits), bits), hn::Set(integers, mark));
      std::int32_t* to = claims + tooth.first_cell + c;
      hn::StoreU(hn::Max(claim, hn::LoadU(integers, to)), integers, to);
    }
  }
}
