# Compressed files and zips. Members are read into memory, so none can be written anywhere.

is_zip <- function(bytes) starts_with_bytes(bytes, c(0x50, 0x4b, 3, 4))

# Calls `use(path)` on a temporary file of `bytes`.
with_bytes_file <- function(bytes, use) {
  path <- tempfile()
  on.exit(unlink(path))
  use(write_bytes(bytes, path))
}

refuse_damaged <- function(name) {
  function(condition) {
    fail("file", sprintf("%s is damaged or cut off.", name), "Download or pack it again.")
  }
}

# The content of a compressed file, or of a zip of one file. Anything else is returned as it is.
unpack <- function(bytes, name) {
  if (starts_with_bytes(bytes, c(0x1f, 0x8b))) {
    # The last four bytes state the size. Deflate packs at most 1,032 to 1, so more is damage.
    stated <- sum(as.integer(utils::tail(bytes, 4)) * 256^(0:3)[seq_len(min(4, length(bytes)))])
    if (stated < 1100 * length(bytes) && stated > 100 * length(bytes)) {
      check_size(stated, name, "unpacked is")
    }
    bytes <- tryCatch(
      core(rs_gunzip, bytes, limit = size_limit()),
      peakstats_error_data = refuse_damaged(name)
    )
    check_size(length(bytes), name, "unpacked is")
  } else if (
    starts_with_bytes(bytes, "BZh9") || starts_with_bytes(bytes, c(0xfd, 0x37, 0x7a, 0x58))
  ) {
    fail(
      "file",
      sprintf("%s is packed with bzip2 or xz.", name),
      "Unpack it, or pack it with gzip."
    )
  } else if (is_zip(bytes) && !is_workbook(bytes, name)) {
    bytes <- with_bytes_file(bytes, function(path) {
      members <- zip_members(path, name)
      if (nrow(members) != 1) {
        fail(
          "file",
          sprintf("%s is a zip of %s.", name, count_of(nrow(members), "file")),
          "For a GNPS job use `read_gnps()`; otherwise unpack it and name the table."
        )
      }
      read_member(path, members, name)
    })
  }
  bytes
}

# The `Name` and `Length` of each file, without folders and what macOS adds.
zip_members <- function(path, name) {
  members <- tryCatch(
    utils::unzip(path, list = TRUE, unzip = "internal"),
    error = refuse_damaged(name)
  )
  members[!grepl("/$|(^|/)(__MACOSX/|\\._|\\.DS_Store$)", members$Name, useBytes = TRUE), ]
}

# `member` is one row of `zip_members()`.
read_member <- function(path, member, name) {
  name <- sprintf("%s in %s", quoted(member$Name), name)
  check_size(member$Length, name, "unpacked is")
  read <- function() {
    connection <- unz(path, member$Name, "rb")
    on.exit(close(connection))
    readBin(connection, "raw", member$Length)
  }
  bytes <- tryCatch(read(), warning = identity, error = identity)
  if (!is.raw(bytes) || length(bytes) != member$Length) {
    refuse_damaged(name)()
  }
  bytes
}
