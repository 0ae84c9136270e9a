import Link from 'next/link'
import type { ReactNode } from 'react'
import { languageName, MEDIA_LABELS } from '@/components/catalog/post-words'
import { Card } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { Disclosure } from '@/components/ui/disclosure'
import { formatCount } from '@/components/ui/format'
import { withQuery } from '@/components/ui/query'
import { Subline } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { Media } from '@/lib/catalog/posts/fields'
import type { WholePostView } from '@/lib/catalog/posts/views'
import { LowestPlan } from '../standing'

const MAKERS = { human: 'Made by people', ai: 'Made by AI', mixed: 'Made by people and AI' }

export function PostText({
  text,
  language,
  fallback,
}: {
  text: string
  language: string | null
  fallback?: string
}): ReactNode {
  if (text === '') return <p className="text-muted">{fallback}</p>
  return (
    <p
      lang={language ?? undefined}
      dir="auto"
      className="max-w-prose leading-relaxed whitespace-pre-wrap wrap-anywhere"
    >
      {text}
    </p>
  )
}

function Fact({ term, children }: { term: string; children: ReactNode }): ReactNode {
  return children && <Description term={term}>{children}</Description>
}

export function FactsCard({ post }: { post: WholePostView }): ReactNode {
  const categories = post.categories.map((category) => (
    <Link key={category} className="link mr-3 inline-block" href={withQuery('/admin/catalog', { category })}>
      {category}
    </Link>
  ))
  return (
    <Card title="Facts" className="wrap-anywhere">
      <DescriptionList>
        <Fact term="Lowest plan">
          <LowestPlan post={post} />
        </Fact>
        <Fact term="URL">
          <CopyText value={post.url} label="URL" />
        </Fact>
        <Fact term="Site">
          <Link className="link" href={`/admin/sites/${post.site}`}>
            {post.site}
          </Link>
        </Fact>
        <Fact term="Authors">{post.authors.join(', ')}</Fact>
        <Fact term="Published">
          <Time value={post.published_at} fallback="No date" />
        </Fact>
        <Fact term="Modified">{post.modified_at && <Time value={post.modified_at} />}</Fact>
        <Fact term="Language">{post.language && languageName(post.language)}</Fact>
        <Fact term="Categories">{categories.length > 0 && categories}</Fact>
        <Fact term="Excerpt">{post.excerpt}</Fact>
        <Fact term="Origin">{originText(post).join(' · ')}</Fact>
        <Fact term="At its source">{[post.platform, post.external_id].filter(Boolean).join(' · ')}</Fact>
        <Fact term="Last changed">
          <Time value={post.changed_at} />
          <Subline>
            <Link className="link" href={withQuery('/admin/audit', { subject_id: post.id })}>
              Changes by staff
            </Link>
          </Subline>
        </Fact>
        <Fact term="Id">
          <CopyText value={post.id} label="post id" />
        </Fact>
      </DescriptionList>
    </Card>
  )
}

function originText({ made_by, provenance }: Media | WholePostView): string[] {
  return [...(made_by ? [MAKERS[made_by]] : []), ...(provenance ? [provenance] : [])]
}

function mediaText(media: Media): string {
  const { type, duration_seconds: seconds, width, height } = media
  const length =
    seconds && (seconds < 120 ? formatCount(seconds, 'second') : formatCount(Math.round(seconds / 60), 'minute'))
  const kind = type === 'image' ? 'Image' : MEDIA_LABELS[type]
  return [kind, media.title, length, width && height && `${width} × ${height}`, ...originText(media)]
    .filter(Boolean)
    .join(' · ')
}

export function MediaCard({ post }: { post: WholePostView }): ReactNode {
  return (
    <Card title="Media" description="The addresses of images are public. The rest is for licensees only.">
      <ul className="grid grid-cols-1 gap-4 wrap-anywhere">
        {[...post.media.entries()].map(([place, media]) => (
          <li key={place} className="grid grid-cols-1 gap-1">
            <p className="font-medium">{mediaText(media)}</p>
            <CopyText value={media.url} label={`URL of file ${place + 1}`} />
            {media.transcript && (
              <Disclosure summary="Transcript">
                <PostText text={media.transcript} language={post.language} />
              </Disclosure>
            )}
          </li>
        ))}
      </ul>
    </Card>
  )
}
