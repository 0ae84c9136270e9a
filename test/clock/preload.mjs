// Loaded with `--import` into each process of an install under test. It runs their clock ahead by what a file says.
import { promises as files, openSync, readSync } from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'

const offsetFile = openSync(process.env.TEST_CLOCK_FILE ?? '', 'r')
const bytes = Buffer.alloc(8)

/** Read on every call, so that all processes move at the same instant. */
function offsetMs() {
  readSync(offsetFile, bytes, 0, bytes.length, 0)
  return bytes.readDoubleLE()
}

const realNow = Date.now
Date.now = () => realNow() + offsetMs()
globalThis.Date = new Proxy(Date, {
  construct: (RealDate, args, target) => Reflect.construct(RealDate, args.length > 0 ? args : [Date.now()], target),
})

// Heartbeats are the times of files. They move along, or every process would seem to have been silent for a month.
const { stat, utimes } = files
files.stat = async (path) => {
  const stats = await stat(path)
  stats.mtimeMs += offsetMs()
  return stats
}
files.utimes = (path, ...times) => utimes(path, ...times.map((time) => new Date(Number(time) - offsetMs())))
syncBuiltinESMExports()
