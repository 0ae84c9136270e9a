import { parentPort } from 'node:worker_threads'
import { MAX_RENDITION_BYTES } from '../model'
import { render } from '../render'
import type { Job, Outcome } from './pool'

function attempt({ bytes, order }: Job): Outcome {
  try {
    const rendition = render(bytes, order)
    return rendition.body.length > MAX_RENDITION_BYTES ? 'too-large' : rendition
  } catch (error) {
    // The page is nested too deep. Anything else is a fault, which ends the thread and is logged.
    if (error instanceof RangeError) return 'too-complex'
    throw error
  }
}

parentPort?.on('message', (job: Job) => parentPort?.postMessage(attempt(job)))
parentPort?.postMessage('ready')
