import type { Category } from './entries'
import { splitWords } from './words'

// What buyers call things, in English. The publisher's own words are found in any language.

export type Meaning = Category | 'month' | 'year' | 'everything'

const MAX_TERMS = 20

const MEANINGS: Partial<Record<Meaning, string>> = {
  'ai-train': 'train, training, pretrain, pretraining, pre training, finetune, finetuning, fine tune, fine tuning',
  'ai-input':
    'rag, retrieval augmented generation, retrieval, grounding, inference, answer, answers, answering, assistant, ' +
    'chatbot, summaries, summarization, summarisation, ai input',
  'ai-index': 'index, indexing, embedding, embeddings, vector',
  search: 'search, search engine',
  bulk: 'bulk, export, exports, download, downloads, dump, dataset, datasets, data set, corpus',
  free: 'free, gratis, no charge, no cost',
  trial: 'trial, trials, free trial',
  metered:
    'metered, usage, usage based, payg, pay as you go, pay per crawl, pay per request, pay per use, per crawl, ' +
    'per request, per page, per gb',
  month: 'month, monthly',
  year: 'year, yearly, annual, annually',
  everything: 'archive, archives, back catalog, back catalogue, everything, whole site, entire site, full access',
}

/** Each fits every plan, or none in particular. */
const FILLER = new Set(
  splitWords(`a about access ai all allow allows an and any are article articles at available buy by can cheap cheapest
    com content crawl crawler crawling data do does find for from get have how i in is it licence licences license
    licenses licensing list llm llms looking me model models much my need of offer offers on or our page pages per plan
    plans please post posts price prices pricing product products s sell show site sites subscribe subscription
    subscriptions that the this tier tiers to use want we what which with you your https http www`),
)

const PHRASES = Object.entries(MEANINGS)
  .flatMap(([meaning, phrases]) =>
    phrases.split(', ').map((phrase) => ({ words: phrase.split(' '), meaning: meaning as Meaning })),
  )
  .toSorted((one, other) => other.words.length - one.words.length)

/** A word, or a phrase with one meaning. */
export interface Term {
  words: string[]
  meaning: Meaning | null
}

export interface Query {
  terms: Term[]
  /** With the filler, which may be part of a plan's name. */
  words: string[]
}

export function readQuery(text: string): Query {
  const words = splitWords(text)
  const terms = new Map<string, Term>()
  for (let at = 0; at < words.length && terms.size < MAX_TERMS; ) {
    const phrase = PHRASES.find((one) => one.words.every((word, place) => word === words[at + place]))
    const term = phrase ?? { words: words.slice(at, at + 1), meaning: null }
    const said = term.words.join(' ')
    if (phrase || !FILLER.has(said)) terms.set(said, term)
    at += term.words.length
  }
  return { terms: [...terms.values()], words }
}
