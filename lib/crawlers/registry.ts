import { type AiClass, isAiClass } from './classes'
import entries from './registry.json' with { type: 'json' }

export interface AiCrawler {
  /** The product token in its user agent. */
  name: string
  operator: string
  class: AiClass
}

export const AI_CRAWLERS: readonly AiCrawler[] = entries.map((entry) => {
  if (!isAiClass(entry.class)) throw new Error(`registry.json: ${entry.name} has the class ${entry.class}`)
  return { ...entry, class: entry.class }
})
