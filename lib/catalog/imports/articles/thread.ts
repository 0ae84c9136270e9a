import { parentPort } from 'node:worker_threads'
import type { Job, Outcome } from '@/lib/renditions/workers/pool'
import { POST_LIMITS } from '../../posts/fields'
import { readPage } from './read-page'

/** The rendition's body is the page's content, as JSON. */
async function attempt({ bytes, order }: Job): Promise<Outcome> {
  try {
    const content = await readPage(bytes, order)
    const length = typeof content === 'string' ? 0 : (content.html ?? content.text ?? '').length
    if (length > POST_LIMITS.body) return 'too-large'
    const body = new TextEncoder().encode(JSON.stringify(content))
    return { facts: null, body, markPlaces: new Uint32Array(), tokens: 0 }
  } catch (error) {
    // The page is nested too deep. Anything else is a fault, which ends the thread and is logged.
    if (error instanceof RangeError) return 'too-complex'
    throw error
  }
}

parentPort?.on('message', (job: Job) => void attempt(job).then((outcome) => parentPort?.postMessage(outcome)))
parentPort?.postMessage('ready')
