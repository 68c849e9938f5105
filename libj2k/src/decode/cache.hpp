// What an open image remembers between requests.
#pragma once

#include <list>
#include <unordered_map>

#include "decode/decoded_block.hpp"
#include "packet/tile_reader.hpp"

namespace j2k {

/// Forgets the least recently used values once their costs pass a budget. Safe to use from many threads at once.
template <class Key, class Value, class Hash = std::hash<Key>>
class Recent {
 public:
  explicit Recent(uint64_t budget) : budget_(budget) {}

  std::shared_ptr<Value> find(const Key& key) {
    const std::lock_guard lock(mutex_);
    const auto found = places_.find(key);
    if (found == places_.end()) return nullptr;
    entries_.splice(entries_.begin(), entries_, found->second);
    return found->second->value;
  }

  void insert(const Key& key, const std::shared_ptr<Value>& value, uint64_t cost) {
    const std::lock_guard lock(mutex_);
    if (cost > budget_ || places_.contains(key)) return;
    entries_.push_front({key, value, cost});
    places_[key] = entries_.begin();
    for (total_ += cost; total_ > budget_; entries_.pop_back()) {
      total_ -= entries_.back().cost;
      places_.erase(entries_.back().key);
    }
  }

 private:
  struct Entry {
    Key key;
    std::shared_ptr<Value> value;
    uint64_t cost;
  };
  std::mutex mutex_;
  std::list<Entry> entries_;
  std::unordered_map<Key, typename std::list<Entry>::iterator, Hash> places_;
  uint64_t budget_, total_ = 0;
};

struct DecodeCache {
  /// A budget of 0 remembers nothing.
  explicit DecodeCache(uint64_t bytes) : blocks(bytes), tiles(bytes / 2) {}

  BufferPool pool;  // first, so that it outlives the blocks
  Recent<BlockKey, const DecodedBlock, BlockKey::Hash> blocks;
  Recent<uint64_t, TileReader> tiles;
};

}  // namespace j2k
