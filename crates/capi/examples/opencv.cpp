// A program written for OpenCV's DIS, with one line changed. It fails if the flow is not the known motion.

#include <iostream>
#include <opencv2/imgproc.hpp>
#include <pgmflow_opencv.hpp>

int main() {
    cv::Mat ground(260, 340, CV_8UC3);
    cv::randu(ground, 0, 256);
    cv::GaussianBlur(ground, ground, cv::Size(), 1.5);
    // Two windows on one picture: their rows are not packed, and the content moves by (12, -5).
    const cv::Mat first = ground(cv::Rect(12, 0, 320, 240)), second = ground(cv::Rect(0, 5, 320, 240));

    // Before: = cv::DISOpticalFlow::create();
    cv::Ptr<cv::DenseOpticalFlow> method = pgmflow::DenseOpticalFlow::create();

    cv::Mat flow;
    method->calc(first, second, flow);

    const cv::Scalar mean = cv::mean(flow);
    std::cout << "mean flow: " << mean[0] << ", " << mean[1] << "\n";
    return cv::norm(mean - cv::Scalar(12, -5)) < 0.1 ? 0 : 1;
}
