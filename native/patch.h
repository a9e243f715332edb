// Changes a function pointer inside Node, for the two habits of V8 that no flag turns off.
#pragma once

namespace ktest {

// False where the memory cannot be made writable.
bool PatchPointer(void** slot, void* value);

}  // namespace ktest
