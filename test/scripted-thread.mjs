// Stands in for the conversion thread, and does what a page's text says. `tokens` counts this thread's jobs.
import { parentPort, threadId } from 'node:worker_threads'

let jobs = 0
parentPort.on('message', ({ bytes }) => {
  const text = Buffer.from(bytes).toString()
  while (text.startsWith('hang'));
  if (text.startsWith('die')) process.exit(1)
  const hoard = []
  while (text.startsWith('hoard')) hoard.push(Array.from({ length: 10_000 }, () => ({})))
  jobs += 1
  parentPort.postMessage({ facts: null, body: bytes, markPlaces: Uint32Array.of(threadId), tokens: jobs })
})
parentPort.postMessage('ready')
