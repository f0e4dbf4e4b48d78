// pgmflow behind OpenCV's interface for dense flow. Licensed under MIT or Apache-2.0.
//
//     cv::Ptr<cv::DenseOpticalFlow> method = pgmflow::DenseOpticalFlow::create();
//     method->calc(first, second, flow);

#ifndef PGMFLOW_OPENCV_HPP
#define PGMFLOW_OPENCV_HPP

#include <memory>
#include <opencv2/video/tracking.hpp>
#include <string>

#include "pgmflow.h"

namespace pgmflow {

// Stands in for cv::DISOpticalFlow. Failures are thrown as cv::Exception.
class DenseOpticalFlow final : public cv::DenseOpticalFlow {
public:
    // The arguments are those of pgmflow_estimator_new.
    static cv::Ptr<DenseOpticalFlow> create(const std::string &preset = "balanced",
                                            const std::string &config = "", size_t threads = 0) {
        cv::Ptr<DenseOpticalFlow> method(new DenseOpticalFlow(preset, config, threads));
        method->start();
        return method;
    }

    // Takes grey, BGR or BGRA frames of CV_8U, CV_16U or CV_32F, and makes `flow` CV_32FC2.
    // What `flow` holds is not used as a first guess.
    void calc(cv::InputArray first, cv::InputArray second, cv::InputOutputArray flow) override {
        const cv::Mat images[2] = {first.getMat(), second.getMat()};
        const PgmflowFrame frames[2] = {describe(images[0]), describe(images[1])};
        if (!estimator_) start();
        flow.create(images[0].size(), CV_32FC2);
        cv::Mat vectors = flow.getMat();
        const PgmflowBuffer buffer = {vectors.data, size_t(vectors.dataend - vectors.data), vectors.step[0]};
        check(pgmflow_estimate(estimator_.get(), &frames[0], &frames[1], &buffer));
    }

    // Frees the threads and the working memory until the next call.
    void collectGarbage() override { estimator_.reset(); }

private:
    DenseOpticalFlow(const std::string &preset, const std::string &config, size_t threads)
        : preset_(preset), config_(config), threads_(threads), estimator_(nullptr, pgmflow_estimator_free) {}

    void start() {
        PgmflowEstimator *made = nullptr;
        check(pgmflow_estimator_new(preset_.c_str(), config_.c_str(), threads_, &made));
        estimator_.reset(made);
    }

    static PgmflowFrame describe(const cv::Mat &image) {
        const int depth = image.depth();
        if (image.empty() || image.dims != 2) CV_Error(cv::Error::StsBadArg, "a frame is empty or not 2-D");
        if (depth != CV_8U && depth != CV_16U && depth != CV_32F) {
            CV_Error(cv::Error::StsUnsupportedFormat, "a frame must be CV_8U, CV_16U or CV_32F");
        }
        const uint32_t sample = depth == CV_8U ? PGMFLOW_U8 : depth == CV_16U ? PGMFLOW_U16 : PGMFLOW_F32;
        return {image.data, size_t(image.cols), size_t(image.rows), size_t(image.channels()),
                image.step[0], sample, PGMFLOW_BGR};
    }

    static void check(PgmflowStatus status) {
        if (status != PGMFLOW_OK) CV_Error(cv::Error::StsError, pgmflow_last_error());
    }

    std::string preset_, config_;
    size_t threads_;
    std::unique_ptr<PgmflowEstimator, void (*)(PgmflowEstimator *)> estimator_;
};

}  // namespace pgmflow

#endif  // PGMFLOW_OPENCV_HPP
