'use client'

import { type ReactNode, useState } from 'react'
import { TextAreaField } from '@/components/forms/fields'
import { formatCount, formatNumber } from '@/components/ui/format'
import { countWords } from '@/lib/renditions/words'

export function TeaserField({ teaser = '', postWords }: { teaser?: string; postWords?: number }): ReactNode {
  const [words, setWords] = useState(() => countWords(teaser))
  const ofPost = postWords ? `; the post has ${formatNumber(postWords)}` : ''
  return (
    <TextAreaField
      name="teaser"
      label="Teaser"
      optional
      rows={teaser ? 10 : 4}
      dir="auto"
      defaultValue={teaser}
      onChange={({ target }) => setWords(countWords(target.value))}
      hint={`${formatCount(words, 'word')}${ofPost}. Anyone may read it. Leave it empty for the post's first words.`}
    />
  )
}
