# Refusing work that would not fit in memory, before it starts.

check_memory <- function(bytes, what, ...) {
  # Asking the system takes longer than a small call.
  rooms <- if (bytes < 1e7) c(option = memory_option()) else memory_rooms()
  limit <- min(rooms)
  if (bytes > limit) {
    fail(
      "memory",
      sprintf(
        "%s would take %s GB; the limit is %s GB.",
        what,
        significant(bytes / 1e9),
        significant(limit / 1e9)
      ),
      ...,
      memory_hint(names(which.min(rooms)))
    )
  }
}

# As `check_memory()`, and gives its arguments, so that a worker can check its own limit too.
check_need <- function(...) {
  check_memory(...)
  list(...)
}

memory_hint <- function(limit) {
  switch(
    limit,
    option = "If this machine has the memory, raise `options(peakstats.memory = )`.",
    job = sprintf(
      "That is what is left of the Slurm job's %s MB. Ask for more, as with `--mem`.",
      big(job_memory() / 2^20)
    ),
    paste(
      "That is what the system leaves this process. Ask for more, as with `ulimit -v` or in",
      "your job."
    )
  )
}

memory_option <- function() {
  limit <- getOption("peakstats.memory", 6)
  1e9 *
    if (identical(limit, Inf)) Inf else check_number(limit, 0, arg = "options(peakstats.memory)")
}

memory_limit <- function() min(memory_rooms())

# The bytes that each limit leaves: the option, and those of Slurm and Linux that are set.
memory_rooms <- function() {
  used <- function(line) 1024 * system_figure("/proc/self/status", line)
  resident <- used("^VmRSS")
  rooms <- c(
    option = memory_option(),
    job = job_memory() - resident,
    group = cgroup_memory() - resident,
    addresses = system_figure("/proc/self/limits", "^Max address space") - used("^VmSize")
  )
  pmax(rooms[!is.na(rooms)], 0)
}

# The bytes that a Slurm job has on this node, or NA. A job that was submitted from another inherits
# its variables, so both can be set. Then the larger counts, lest work that fits be refused.
job_memory <- function() {
  megabytes <- c(
    slurm_figure("MEM_PER_NODE"),
    slurm_figure("MEM_PER_CPU") * slurm_figure("CPUS_ON_NODE")
  )
  if (all(is.na(megabytes))) NA else 2^20 * max(megabytes, na.rm = TRUE)
}

# NA outside a job, and for 0, by which Slurm means all that the node has.
slurm_figure <- function(name) {
  text <- Sys.getenv(paste0("SLURM_", name))
  if (grepl("^[1-9][0-9]*$", text)) as.double(text) else NA
}

# The least limit of this process's control groups and of those above them, or Inf. That is how
# Linux limits containers and jobs. A line of `listing` is "id:controllers:path", and version 2 of
# control groups names no controllers.
cgroup_memory <- function(listing = "/proc/self/cgroup", root = "/sys/fs/cgroup") {
  limits <- function(controllers, folder, file) {
    start <- sprintf("^[0-9]+:%s:/", controllers)
    steps <- unlist(strsplit(sub(start, "", system_lines(listing, start)), "/", fixed = TRUE))
    folders <- Reduce(file.path, steps, folder, accumulate = TRUE)
    vapply(file.path(folders, file), system_figure, 0, line = "")
  }
  min(
    Inf,
    limits("", root, "memory.max"),
    limits("([^:]*,)?memory(,[^:]*)?", file.path(root, "memory"), "memory.limit_in_bytes"),
    na.rm = TRUE
  )
}

system_lines <- function(path, line) {
  grep(line, if (file.access(path, 4) == 0) readLines(path, warn = FALSE), value = TRUE)
}

# The first number in a line of a system file, or NA.
system_figure <- function(path, line) {
  lines <- system_lines(path, line)
  as.double(c(regmatches(lines, regexpr("[0-9]+", lines)), NA)[1])
}
