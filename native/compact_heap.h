// V8 asks for a random address for each chunk of its heap, so each chunk needs three page tables of its own,
// and every fork copies them all. The zygote preloads this addon so that the chunks lie side by side.
#pragma once

namespace ktest {

// From here on mmap() passes its hint through, as a test would expect.
void StopCompactingHeap();

}  // namespace ktest
