const TRIAL =
  /[/\\]((a-|conftest-)?conftest\d*\.\w+$|CMake(C|CXX)CompilerABI\.\w+$|CMakeFiles[/\\](\d+\.\d[^/\\]*|CMakeTmp|CMakeScratch)[/\\]|meson-private[/\\])/;

/** Autoconf, CMake and Meson try the compiler with the project's flags, and leave what it wrote behind. */
export function isCompilerTrial(absolutePath: string): boolean {
  return TRIAL.test(absolutePath);
}
