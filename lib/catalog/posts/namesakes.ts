import type { Post } from '@/lib/platform/generated/client'

/** Every WordPress blog numbers its posts from 1, and a site may have several. An edit seldom changes both of these. */
export function isFromAnotherBlog(
  stored: Pick<Post, 'platform' | 'title' | 'publishedAt'>,
  title: string | null | undefined,
  publishedAt: Date | string | null | undefined,
): boolean {
  if (stored.platform !== 'wordpress' || !stored.publishedAt || !publishedAt) return false
  return title !== stored.title && new Date(publishedAt).getTime() !== stored.publishedAt.getTime()
}
