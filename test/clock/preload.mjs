// Loaded with `--import` into each process of an install under test. It runs their clock ahead by what a file says.
import { promises as files, openSync, readSync } from 'node:fs'
import { Module, syncBuiltinESMExports } from 'node:module'

const offsetFile = openSync(process.env.TEST_CLOCK_FILE ?? '', 'r')
const bytes = Buffer.alloc(8)

/** Read on every call, so that all processes move at the same instant. */
function offsetMs() {
  readSync(offsetFile, bytes, 0, bytes.length, 0)
  return bytes.readDoubleLE()
}

const RealDate = Date
const now = () => RealDate.now() + offsetMs()
globalThis.Date = new Proxy(RealDate, {
  get: (_, name) => (name === 'now' ? now : RealDate[name]),
  construct: (_, args, target) => Reflect.construct(RealDate, args.length > 0 ? args : [now()], target),
})

// Scheduled jobs keep the real time. Their scheduler would step through every minute that is skipped, and run them all.
globalThis.RealDate = RealDate
const { _compile } = Module.prototype
Module.prototype._compile = function (source, file, ...rest) {
  const isCron = /graphile-worker[\\/]dist[\\/]cron\.js$/.test(file)
  return _compile.call(this, isCron ? `'use strict'; const Date = RealDate; ${source}` : source, file, ...rest)
}

// Heartbeats are the times of files. They move along, or every process would seem to have been silent for a month.
const { stat, utimes } = files
files.stat = async (path) => {
  const stats = await stat(path)
  stats.mtimeMs += offsetMs()
  return stats
}
files.utimes = (path, ...times) => utimes(path, ...times.map((time) => new Date(Number(time) - offsetMs())))
syncBuiltinESMExports()
