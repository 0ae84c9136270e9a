import type { Use } from '@/lib/licensing/entitlement'

export const USE_WORDS: Record<Use, { label: string; hint: string }> = {
  'ai-all': { label: 'Any AI use', hint: 'Training, answers and indexing.' },
  'ai-train': { label: 'AI training', hint: 'Training or fine-tuning a model.' },
  'ai-input': { label: 'AI answers', hint: 'Giving pages to a model as it answers.' },
  'ai-index': { label: 'AI indexing', hint: 'Keeping pages in an AI system’s index.' },
  search: { label: 'Search', hint: 'Links and short excerpts in search results.' },
  all: { label: 'Any use', hint: 'All automated use, AI or not.' },
}
